"""Where a member may trade: its markets and its accounts."""

from exchange.members.models import Account, Admission


def admitted_markets(member: str) -> set[str]:
    return set(Admission.objects.filter(member=member).values_list("market", flat=True))


def open_accounts(member: str) -> dict[str, str]:
    """Each open account's name by its code, in order of code."""
    return dict(Account.objects.filter(member=member, active=True).order_by("code").values_list("code", "name"))
