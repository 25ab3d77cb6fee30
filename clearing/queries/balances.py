"""What members have at the clearing house, and the postings behind it."""

from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

from django.db.models import ExpressionWrapper, F, Model, OuterRef, Q, QuerySet, Subquery, Sum, Value
from django.db.models.functions import Coalesce, Round

from clearing.models import AllowancePosting, CashBalance, CashPosting, Margin
from clearing.models.ledgers import CashBook
from exchange.markets.fields import WholeNumberField
from exchange.members.models import Member, User
from exchange.rules.cover import Stock
from exchange.rules.units import MILLI, Unit
from exchange.trading import queries as trading
from exchange.trading.models import CashCover, StockCover

Row = TypeVar("Row", bound=Model)
# The books that hold a member's own money. The other books hold the opposite legs of their postings.
MEMBERS_BOOKS = (CashBook.CASH, CashBook.DUES)


@dataclass(frozen=True)
class MemberCover:
    member: str
    cash_grosze: int
    margin_grosze: int
    limit_grosze: int
    required_grosze: int
    dues_grosze: int
    rights: dict[str, Stock]


def seen_by(user: User, rows: QuerySet[Row], member: str = "member") -> QuerySet[Row]:
    """A member's own rows, or all of them for the staff."""
    return rows.filter(**{member: user.member_id}) if user.member_id else rows


def whole(expression: Any) -> Coalesce:
    """An expression's value as an integer, with zero for none."""
    return Coalesce(ExpressionWrapper(expression, WholeNumberField()), 0, output_field=WholeNumberField())


def balances() -> QuerySet[Any]:
    """Members, each with the figures of a `MemberCover` and `spare_grosze`, the limit that is not required."""
    booked = CashBalance.objects.filter(member=OuterRef("pk")).values("amount_grosze")
    cover = CashCover.objects.filter(member=OuterRef("pk"))
    # PostgreSQL rounds a numeric half away from zero, and multiplies it exactly.
    required = Round(whole((F("open_buys_milli") + F("unsettled_milli")) * Value(Decimal(1) / MILLI)))
    return Member.objects.annotate(
        cash_grosze=whole(Subquery(booked.filter(book=CashBook.CASH))),
        dues_grosze=whole(-Subquery(booked.filter(book=CashBook.DUES))),
        limit_grosze=whole(Subquery(cover.values("limit_grosze"))),
        required_grosze=whole(Subquery(cover.values(required=whole(required)))),
        margin_grosze=whole(F("cash_grosze") - F("limit_grosze")),
        spare_grosze=whole(F("limit_grosze") - F("required_grosze")),
    ).order_by("code")


def member_cover(member: str, account: str | None = None) -> MemberCover:
    """A member's cash and cover, with the units of one account: its own, unless another is named."""
    names = "cash_grosze", "margin_grosze", "limit_grosze", "required_grosze", "dues_grosze"
    figures = balances().values(*names).get(code=member)
    return MemberCover(member=member, rights=trading.stock_cover(account or member), **figures)


def uncovered() -> QuerySet[Any]:
    """The members whose required cover is above their limit."""
    return balances().filter(spare_grosze__lt=0)


def cash_by_member(members: Collection[str]) -> dict[str, int]:
    booked = CashBalance.objects.filter(member__in=members, book=CashBook.CASH).values_list("member", "amount_grosze")
    return dict.fromkeys(members, 0) | dict(booked)


def limits_by_member(members: Collection[str]) -> dict[str, int]:
    """Cash less margin, from the ledger. `cover.apply_changes` takes this as the new limits."""
    margins = dict(Margin.objects.filter(member__in=members).values_list("member", "amount_grosze"))
    return {member: cash - margins.get(member, 0) for member, cash in cash_by_member(members).items()}


def totals_by_book() -> dict[str, int]:
    """The balance of each book of the cash ledger, summed over all members."""
    return dict(CashBalance.objects.values_list("book").annotate(Sum("amount_grosze")))


def cash_postings(user: User) -> QuerySet[CashPosting]:
    return seen_by(user, CashPosting.objects.filter(book__in=MEMBERS_BOOKS))


def stocks() -> QuerySet[StockCover]:
    """Every account's units, leaving out those in which it has nothing."""
    nothing = Q(held=0, open_sells=0, unsettled_sales=0, unsettled_purchases=0)
    return StockCover.objects.exclude(nothing).select_related("account", "instrument")


def allowances(user: User) -> QuerySet[StockCover]:
    return seen_by(user, stocks().filter(instrument__unit=Unit.ALLOWANCE), "account__member")


def allowance_postings(user: User) -> QuerySet[AllowancePosting]:
    return seen_by(user, AllowancePosting.objects.exclude(account=None), "account__member")


def allowance_postings_with_accounts(user: User) -> QuerySet[AllowancePosting]:
    return allowance_postings(user).select_related("account")
