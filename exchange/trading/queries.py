"""Reading orders, books, trades and cover from the tables."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db.models import Count, F, Q, QuerySet, Sum

from exchange.markets.models import Instrument
from exchange.members.models import User
from exchange.rules import auction
from exchange.rules.bands import Band, band, dynamic_band
from exchange.rules.calendar import Phase
from exchange.rules.cover import Cash, Stock
from exchange.rules.events import OTC_KINDS
from exchange.rules.orders import Side, Status
from exchange.rules.refusal import Refusal
from exchange.rules.units import Unit
from exchange.trading.models import CashCover, ListingState, Order, StockCover, Trade
from exchange.trading.models.records import UNSETTLED

DEFAULT_DEPTH, MAX_DEPTH = 10, 1000


@dataclass(frozen=True)
class Quote:
    """An instrument with where it stands now."""

    instrument: Instrument
    phase: Phase = Phase.CLOSED
    suspended: bool = False
    last_price_grosze: int | None = None
    balancing_until: datetime | None = None
    auction_due: bool = False

    @property
    def static_band(self) -> Band | None:
        return band(self.instrument.reference_price_grosze, self.instrument.static_band_bp)

    @property
    def dynamic_band(self) -> Band | None:
        instrument = self.instrument
        return dynamic_band(self.last_price_grosze, instrument.reference_price_grosze, instrument.dynamic_band_bp)

    @property
    def collects_orders(self) -> bool:
        return self.phase in (Phase.PRE_AUCTION, Phase.BALANCING) or self.auction_due


def _quote(instrument: Instrument) -> Quote:
    try:
        state = instrument.state
    except ListingState.DoesNotExist:
        return Quote(instrument)
    figures = state.suspended, state.last_price_grosze, state.balancing_until, state.auction_due
    return Quote(instrument, Phase(state.phase), *figures)


def quote(code: str) -> Quote:
    for instrument in Instrument.objects.select_related("state").filter(code=code):
        return _quote(instrument)
    raise Refusal("not_found", "There is no instrument %(code)s.", field="instrument", code=code)


def quotes(day: date, market: str | None = None) -> list[Quote]:
    """The instruments quoted on a day: by market, and futures by expiry."""
    quoted = Instrument.objects.quoted_on(day).select_related("state")
    if market:
        quoted = quoted.filter(market=market)
    return [_quote(instrument) for instrument in sorted(quoted, key=listing_order)]


def listing_order(instrument: Instrument) -> tuple[Any, ...]:
    return list(Unit).index(Unit(instrument.unit)), instrument.last_day or date.min, instrument.code.replace("-", "~")


@dataclass(frozen=True)
class Level:
    price_grosze: int
    quantity: int
    orders: int


def levels(instrument: str, side: Side, depth: int | None = DEFAULT_DEPTH) -> list[Level]:
    """One side of the book, best first."""
    resting = Order.objects.filter(instrument=instrument, side=side, status=Status.OPEN)
    by_price = resting.values_list("price_grosze").annotate(left=Sum(F("quantity") - F("filled")), count=Count("id"))
    return [
        Level(*level) for level in by_price.order_by("-price_grosze" if side == Side.BUY else "price_grosze")[:depth]
    ]


def indicative(instrument: str) -> auction.Outcome | None:
    """What an auction or a balancing would give now."""
    bids, asks = ([(level.price_grosze, level.quantity) for level in levels(instrument, side, None)] for side in Side)
    return auction.outcome(bids, asks)


def orders_of(member: str) -> QuerySet[Order]:
    return Order.objects.filter(member=member)


def order_of(member: str, order_id: int) -> Order:
    for order in orders_of(member).filter(id=order_id):
        return order
    raise Refusal("not_found", "You have no order %(id)s.", id=order_id)


def trades_seen_by(user: User) -> QuerySet[Trade]:
    """A member's own trades, or all of them for the staff."""
    if user.member_id is None:
        return Trade.objects.all()
    return Trade.objects.filter(Q(buyer=user.member_id) | Q(seller=user.member_id))


def as_seen_by(user: User, trade: Trade) -> dict[str, Any]:
    """A trade's columns, without what would tell a member who was on the other side. OTC parties know each other."""
    seen = {field.attname: getattr(trade, field.attname) for field in Trade._meta.concrete_fields}
    for party, order in (("buyer", "buy_order"), ("seller", "sell_order")):
        if user.member_id not in (None, seen[f"{party}_id"]):
            seen[f"{party}_account_id"] = seen[f"{order}_id"] = None
            if trade.kind not in OTC_KINDS:
                seen[f"{party}_id"] = None
    return seen


def unsettled_trades() -> QuerySet[Trade]:
    return Trade.objects.filter(status__in=UNSETTLED).order_by("id")


def cash_cover(member: str) -> Cash:
    stored = CashCover.objects.filter(member=member).first()
    return stored.totals() if stored else Cash()


def stock_cover(account: str) -> dict[str, Stock]:
    """By instrument, leaving out those in which the account has nothing."""
    stored = StockCover.objects.filter(account=account).order_by("instrument")
    return {row.instrument_id: row.totals() for row in stored if row.totals() != Stock()}


def stocks_of(accounts: list[str], instrument: str) -> dict[str, Stock]:
    """By account."""
    stored = StockCover.objects.filter(account__in=accounts, instrument=instrument)
    return dict.fromkeys(accounts, Stock()) | {row.account_id: row.totals() for row in stored}
