"""The members, accounts, instruments and users that supervision's forms offer."""

from collections.abc import Collection

from django.db.models import QuerySet

from exchange.markets.models import Instrument
from exchange.members.models import Account, Member, User
from exchange.trading.queries import listing_order


def members() -> QuerySet[Member]:
    return Member.objects.order_by("code")


def members_admitted_to(markets: Collection[str]) -> QuerySet[Member]:
    return members().filter(admissions__market__in=markets).distinct()


def active_account_codes(member: str) -> list[str]:
    return list(Account.objects.filter(member=member, active=True).order_by("code").values_list("code", flat=True))


def instruments() -> list[Instrument]:
    """All that were ever listed, those that have expired too."""
    return sorted(Instrument.objects.all(), key=listing_order)


def user_emails() -> list[str]:
    return list(User.objects.order_by("email").values_list("email", flat=True))
