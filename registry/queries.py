"""Reading the register. Where a query takes a `member`, None stands for the staff, who see every account."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import F, Q, QuerySet, Sum

from exchange.markets.models import Instrument
from exchange.members.models import Account, User
from exchange.rules.calendar import DAY, moment
from exchange.rules.markets import RPM
from exchange.rules.refusal import Refusal
from registry.models import Block, Certificate, Holding, Posting, Seizure
from registry.models.holds import CODE_GROUP_LENGTH

Pocket = Posting.Pocket
_NOT_EMPTY = Q(free__gt=0) | Q(blocked__gt=0)


def accounts_of(member: str | None) -> QuerySet[Account]:
    """A member's accounts and those that a brokerage house keeps for it. The staff (None) see all."""
    accounts = Account.objects.order_by("code")
    return accounts if member is None else accounts.filter(Q(member=member) | Q(client=member))


def account_names_of(member: str | None, *, only_open: bool = False) -> list[tuple[str, str]]:
    """Each account's code with its own name or, if it has none, its member's."""
    accounts = accounts_of(member).filter(active=True) if only_open else accounts_of(member)
    names = accounts.values_list("code", "name", "member__name")
    return [(code, name or member_name) for code, name, member_name in names]


def account_of(member: str | None, code: str) -> Account:
    for account in accounts_of(member).select_related("member", "client").filter(code=code):
        return account
    raise Refusal("not_found", "There is no account %(code)s.", field="account", code=code)


def _on_accounts_of(member: str | None) -> Q:
    return Q() if member is None else Q(account__in=accounts_of(member))


def holdings_of(member: str | None) -> QuerySet[Holding]:
    held = Holding.objects.filter(_NOT_EMPTY, _on_accounts_of(member))
    return held.select_related("certificate__instrument", "account")


def count_holdings(member: str | None, *, up_to: int) -> int:
    return holdings_of(member)[:up_to].count()


def holdings_in(certificate: Certificate) -> QuerySet[Holding]:
    """Who holds a certificate's rights now."""
    return holdings_of(None).filter(certificate=certificate).select_related("account__member")


def holding_of(member: str | None, holding_id: int) -> Holding:
    held = Holding.objects.filter(_on_accounts_of(member), id=holding_id)
    for holding in held.select_related("certificate__instrument", "account"):
        return holding
    raise Refusal("not_found", "There is no such holding.")


def free_rights(account: str, certificate: Certificate) -> int:
    held = Holding.objects.filter(account=account, certificate=certificate)
    return held.values_list("free", flat=True).first() or 0


def free_rights_by_account(instrument: str) -> list[tuple[str, int]]:
    held = Holding.objects.filter(certificate__instrument=instrument, free__gt=0).values_list("account")
    return list(held.annotate(total=Sum("free")).order_by("account"))


def has_blocked_rights(account: str) -> bool:
    return Holding.objects.filter(account=account, blocked__gt=0).exists()


def instrument_codes() -> list[str]:
    """The instruments of property rights, quoted or not."""
    return list(Instrument.objects.filter(market=RPM).order_by("code").values_list("code", flat=True))


def certificates() -> QuerySet[Certificate]:
    return Certificate.objects.select_related("instrument")


def latest_certificates(count: int) -> list[Certificate]:
    return list(certificates().order_by("-id")[:count])


def certificate_numbered(number: str) -> Certificate:
    for certificate in certificates().filter(number=number):
        return certificate
    raise Refusal("not_found", "There is no certificate %(number)s.", field="certificate", number=number)


def certificate_with_id(certificate_id: int) -> Certificate:
    for certificate in certificates().filter(id=certificate_id):
        return certificate
    raise Refusal("not_found", "There is no certificate %(number)s.", number=certificate_id)


def _pocket_sums(*pockets: str) -> dict[str, Any]:
    return {str(pocket): Sum("quantity", filter=Q(pocket=pocket), default=0) for pocket in pockets}


def whereabouts(certificate: Certificate) -> dict[str, int]:
    """How many of a certificate's rights are `free`, `blocked` and `redeemed`. Together they are what was recorded."""
    return certificate.postings.aggregate(**_pocket_sums(Pocket.FREE, Pocket.BLOCKED, Pocket.REDEEMED))


def movements() -> QuerySet[Posting]:
    return Posting.objects.exclude(pocket=Pocket.ISSUED).select_related("certificate__instrument")


def movements_of(account: str, first: date, last: date) -> QuerySet[Posting]:
    return movements().filter(account=account, at__gte=moment(first), at__lt=moment(last + DAY))


def movements_in(certificate: Certificate) -> QuerySet[Posting]:
    """A certificate's history of holders."""
    return movements().filter(certificate=certificate).select_related("account__member")


@dataclass(frozen=True)
class Balance:
    instrument: str
    unit: str
    certificate: str
    free: int
    blocked: int


def balances_on(account: str, day: date) -> list[Balance]:
    """An account's holdings at the end of a day, or now if that is still to come."""
    key = "certificate__instrument", "certificate_id", "certificate__instrument__unit", "certificate__number"
    held = Holding.objects.filter(_NOT_EMPTY, account=account).values_list(*key, "free", "blocked")
    later_postings = Posting.objects.filter(account=account, at__gte=moment(day + DAY)).values_list(*key)
    reversed_postings = later_postings.annotate(
        **{pocket: -moved for pocket, moved in _pocket_sums(Pocket.FREE, Pocket.BLOCKED).items()}
    )
    # Later postings are subtracted from the present holdings, so that a recent day does not read all history.
    # The union reads both in one statement, and so from one snapshot.
    totals: dict[tuple[Any, ...], tuple[int, int]] = {}
    for *certificate, free, blocked in held.union(reversed_postings, all=True):
        before = totals.get(tuple(certificate), (0, 0))
        totals[tuple(certificate)] = before[0] + int(free), before[1] + int(blocked)
    return [
        Balance(instrument, unit, number, *amounts)
        for (instrument, _id, unit, number), amounts in sorted(totals.items())
        if any(amounts)
    ]


def blocks_seen_by(user: User) -> QuerySet[Block]:
    return Block.objects.filter(_on_accounts_of(user.member_id)).select_related("certificate__instrument", "account")


def waiting_blocks(user: User) -> QuerySet[Block]:
    """The blocks that await the regulator's decision."""
    return blocks_seen_by(user).filter(status=Block.Status.BLOCKED)


def block_seen_by(user: User, block_id: int) -> Block:
    for block in blocks_seen_by(user).filter(id=block_id):
        return block
    raise Refusal("not_found", "There is no block %(id)s.", id=block_id)


def block_with_code(typed: str) -> Block:
    """Takes the code in any case, with or without its hyphens."""
    groups = re.findall(f".{{1,{CODE_GROUP_LENGTH}}}", re.sub("[^A-Z0-9]", "", typed.upper()))
    for block in Block.objects.select_related("certificate__instrument").filter(verification_code="-".join(groups)):
        return block
    raise Refusal("not_found", "The register has issued no document with this code.", field="code")


def seizures_seen_by(user: User) -> QuerySet[Seizure]:
    return Seizure.objects.filter(_on_accounts_of(user.member_id)).select_related("certificate__instrument", "account")


def seizure_seen_by(user: User, seizure_id: int) -> Seizure:
    for seizure in seizures_seen_by(user).filter(id=seizure_id):
        return seizure
    raise Refusal("not_found", "There is no seizure %(id)s.", id=seizure_id)


def totals_of(member: str) -> list[dict[str, Any]]:
    """A member's `free` and `blocked` rights by instrument, over all its accounts."""
    names = {"instrument": F("certificate__instrument"), "unit": F("certificate__instrument__unit")}
    by_instrument = holdings_of(member).values(**names).order_by("instrument")
    return [
        {"instrument": row["instrument"], "unit": row["unit"], "free": row["all_free"], "blocked": row["all_blocked"]}
        for row in by_instrument.annotate(all_free=Sum("free"), all_blocked=Sum("blocked"))
    ]


def ending_soon(member: str, today: date, days: int) -> QuerySet[Instrument]:
    """The instruments in which a member has free rights, and whose last day is at most `days` away."""
    held = holdings_of(member).filter(free__gt=0).values("certificate__instrument")
    return Instrument.objects.filter(code__in=held, last_day__range=(today, today + DAY * days)).order_by("code")


def statement_period(today: date, first: date | None, last: date | None) -> tuple[date, date]:
    """A statement's first and last day. `last` defaults to today, and `first` to the start of `last`'s month."""
    last = last or today
    first = first or last.replace(day=1)
    if last > today:
        raise Refusal("invalid", "A statement ends today at the latest.", field="day")
    if first > last:
        raise Refusal("invalid", "A statement cannot start after it ends.", field="since")
    return first, last
