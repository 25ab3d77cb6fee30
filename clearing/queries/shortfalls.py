"""Shortfalls and suspended trades, as they stand now."""

from datetime import date
from enum import StrEnum
from typing import Any

from django.db.models import Case, F, OuterRef, Q, QuerySet, Subquery, Sum, Value, When
from django.db.models.functions import Greatest
from django.db.models.lookups import GreaterThan

from clearing.models import BuyIn, Shortfall, SuspendedTrade
from clearing.queries.balances import seen_by, whole
from exchange.markets.fields import WholeNumberField
from exchange.members.models import User
from exchange.rules.events import SESSION_KINDS
from exchange.rules.orders import Side, Status
from exchange.rules.refusal import Refusal
from exchange.sequencer import clock
from exchange.sequencer.models import Entry
from exchange.trading.models import Order, StockCover, Trade
from otc.models import Deal


class State(StrEnum):
    OPEN = "open"
    # The account now has the units, and the next run delivers them.
    COVERED = "covered"
    CLOSED = "closed"


def still_suspended() -> QuerySet[SuspendedTrade]:
    return SuspendedTrade.objects.filter(trade__status=Trade.Status.SUSPENDED)


def awaited_purchases(user: User) -> QuerySet[SuspendedTrade]:
    return still_suspended().filter(trade__buyer=user.member_id)


def _owed() -> Any:
    sales = still_suspended().filter(shortfall=OuterRef("pk")).values("shortfall")
    return whole(Subquery(sales.annotate(total=Sum("trade__quantity")).values("total")))


def _in_stock(name: str) -> Any:
    stock = StockCover.objects.filter(account=OuterRef("account"), instrument=OuterRef("instrument"))
    return whole(Subquery(stock.values(name)))


def shortfalls() -> QuerySet[Any]:
    """Each with `owed` (its suspended sales), `held`, `bought` (unsettled purchases), `missing` and `state`."""
    return Shortfall.objects.select_related("account", "instrument").annotate(
        owed=_owed(),
        held=_in_stock("held"),
        bought=_in_stock("unsettled_purchases"),
        missing=Greatest(whole(F("owed") - F("held")), 0, output_field=WholeNumberField()),
        state=Case(
            When(owed=0, then=Value(State.CLOSED.value)),
            When(missing=0, then=Value(State.COVERED.value)),
            default=Value(State.OPEN.value),
        ),
    )


def shortfalls_of(user: User) -> QuerySet[Any]:
    return seen_by(user, shortfalls(), "account__member")


def open_count(user: User) -> int:
    """How many are in `State.OPEN`. The menu runs this on every page, so the usual case of none is cheap."""
    unclosed = seen_by(user, Shortfall.objects.filter(closed_at=None), "account__member")
    if not unclosed.exists():
        return 0
    return unclosed.filter(GreaterThan(_owed(), _in_stock("held"))).count()


def in_state(rows: QuerySet[Any], state: str) -> QuerySet[Any]:
    # Leaving out the closed cases first spares working out the state of each.
    return (rows if state == State.CLOSED else rows.filter(closed_at=None)).filter(state=state)


def shortfall_of(user: User, shortfall_id: int) -> Any:
    for shortfall in shortfalls_of(user).filter(id=shortfall_id):
        return shortfall
    raise Refusal("not_found", "There is no shortfall %(id)s.", id=shortfall_id)


def suspended_trades(user: User) -> QuerySet[SuspendedTrade]:
    """Those that a run has ever suspended: a member's own, on either side, or all for the staff."""
    rows = SuspendedTrade.objects.select_related("trade__instrument")
    return rows.filter(Q(trade__buyer=user.member_id) | Q(trade__seller=user.member_id)) if user.member_id else rows


def trades_in_shortfall(user: User, shortfall: Shortfall) -> QuerySet[SuspendedTrade]:
    return suspended_trades(user).filter(shortfall=shortfall)


def suspended_trade(user: User, trade_id: int) -> SuspendedTrade:
    for suspended in suspended_trades(user).filter(trade=trade_id):
        return suspended
    raise Refusal("not_found", "There is no suspended trade %(id)s.", id=trade_id)


def overdue(today: date | None = None) -> QuerySet[SuspendedTrade]:
    return still_suspended().filter(buy_by__lt=today or clock.today())


def buy_ins(shortfall: Shortfall) -> QuerySet[BuyIn]:
    return shortfall.buy_ins.select_related("by")


def buy_in_orders(shortfall: Shortfall) -> QuerySet[Order]:
    """The account's buy orders that are on the market, or have bought something since the shortfall arose."""
    own = Order.objects.filter(member=shortfall.account.member_id, account=shortfall.account_id, side=Side.BUY)
    # An order's `changed_seq` is indexed and its `changed_at` is not, so turn the time into a sequence number.
    first_seq = Entry.objects.filter(at__gte=shortfall.opened_at).earliest("at", "seq").seq
    useful = Q(status=Status.OPEN) | Q(filled__gt=0, changed_at__gte=shortfall.opened_at, changed_seq__gte=first_seq)
    return own.filter(useful, instrument=shortfall.instrument_id)


def buy_in_deals(shortfall: Shortfall) -> QuerySet[Deal]:
    """The account's cleared OTC purchases that are under way, or were accepted since the shortfall arose."""
    own = Deal.objects.filter(buyer=shortfall.account.member_id, buyer_account=shortfall.account_id, cleared=True)
    useful = Q(status__in=Deal.OPEN) | Q(status=Deal.Status.ACCEPTED, closed_at__gte=shortfall.opened_at)
    return own.filter(useful, instrument=shortfall.instrument_id)


def purchases_to_name(shortfall: Shortfall, *, most: int) -> list[tuple[str, Order | Deal]]:
    """The newest orders, then deals, that could be named as a buy-in and have not been. Each comes with its kind."""
    candidates: dict[str, QuerySet[Any]] = {"order": buy_in_orders(shortfall), "deal": buy_in_deals(shortfall)}
    purchases: list[tuple[str, Order | Deal]] = []
    for kind, rows in candidates.items():
        named = shortfall.buy_ins.exclude(**{kind: None}).values(kind)
        purchases += [(kind, purchase) for purchase in rows.exclude(id__in=named).order_by("-id")[:most]]
    return purchases


def last_price_grosze(instrument: str) -> int | None:
    """The price of the instrument's latest session trade."""
    trades = Trade.objects.filter(instrument=instrument, kind__in=SESSION_KINDS).exclude(status=Trade.Status.CANCELLED)
    return trades.order_by("-day", "-id").values_list("price_grosze", flat=True).first()
