"""The parts of a statement, read from the trades and the ledgers of its period."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import Case, Q, QuerySet, Sum, Value, When

from clearing.models import AllowancePosting, CashPosting, Charge, EveningStatement, Statement
from clearing.models.ledgers import CashBook
from clearing.queries.balances import seen_by
from exchange.members.models import User
from exchange.rules.markets import RTPM
from exchange.rules.refusal import Refusal
from exchange.trading.models import Trade
from registry.models import Posting


def statements(user: User) -> QuerySet[Statement]:
    return seen_by(user, Statement.objects.select_related("run", "member"))


def evening_statements(user: User) -> QuerySet[EveningStatement]:
    return seen_by(user, EveningStatement.objects.select_related("member"))


def _statement_owner(user: User, member: str | None) -> str:
    if not (member := member or user.member_id):
        raise Refusal("invalid", "Name the member whose statement you want.", field="member")
    return member


def evening_statement(user: User, day: date, member: str | None = None) -> EveningStatement:
    for statement in evening_statements(user).filter(day=day, member=_statement_owner(user, member)):
        return statement
    raise Refusal("not_found", "There is no statement for %(day)s.", day=day)


def daily_statement(user: User, day: date, member: str | None = None) -> "DailyStatement":
    for statement in statements(user).filter(run=day, member=_statement_owner(user, member)):
        return DailyStatement(statement)
    raise Refusal("not_found", "There is no statement for %(day)s.", day=day)


@dataclass(frozen=True)
class DeliveryLine:
    account: str
    instrument: str
    unit: str
    # Empty for allowances.
    certificate: str
    # Negative when delivered, positive when received.
    quantity: int


@dataclass(frozen=True)
class DailyStatement:
    totals: Statement

    @property
    def trades(self) -> QuerySet[Any]:
        """With `bought_for` and `sold_from`, the member's own accounts, and `outcome`, the status after the run."""
        run, member = self.totals.run, self.totals.member_id
        own = Trade.objects.filter(Q(buyer=member) | Q(seller=member), id__gt=run.after_trade, id__lte=run.last_trade)
        lines = own.annotate(
            bought_for=Case(When(buyer=member, then="buyer_account")),
            sold_from=Case(When(seller=member, then="seller_account")),
            outcome=Case(
                When(closed_at__lte=run.at, then="status"),
                When(instrument__market=RTPM, then=Value(Trade.Status.CONCLUDED.value)),
                default=Value(Trade.Status.SUSPENDED.value),
            ),
        )
        return lines.select_related("instrument").order_by("id")

    @property
    def cash(self) -> QuerySet[CashPosting]:
        run = self.totals.run
        # By id, not by time: a retried run keeps its due time, yet its period includes the postings made since.
        posted = CashPosting.objects.filter(member=self.totals.member_id, book=CashBook.CASH)
        return posted.filter(id__gt=run.after_posting, id__lte=run.last_posting).order_by("id")

    @cached_property
    def cash_by_cause(self) -> dict[str, int]:
        return dict(self.cash.values_list("cause").annotate(total=Sum("amount_grosze")).order_by("cause"))

    @property
    def charges(self) -> QuerySet[Charge]:
        return Charge.objects.filter(run=self.totals.run_id, member=self.totals.member_id).order_by("id")

    @cached_property
    def deliveries(self) -> list[DeliveryLine]:
        """What the run moved, net for each account and certificate."""
        own = {"account__member": self.totals.member_id, "at": self.totals.run.at, "cause": "trade"}
        of_rights = "account", "certificate__instrument", "certificate__instrument__unit", "certificate__number"
        rights = _net(Posting.objects.filter(**own), *of_rights)
        allowances = _net(AllowancePosting.objects.filter(**own), "account", "instrument", "instrument__unit")
        return [DeliveryLine(*row) for row in rights] + [
            DeliveryLine(account, instrument, unit, "", net) for account, instrument, unit, net in allowances
        ]


def _net(postings: QuerySet[Any], *key: str) -> list[Any]:
    return list(postings.values_list(*key).annotate(net=Sum("quantity")).exclude(net=0).order_by(*key))
