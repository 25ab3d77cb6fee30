"""Quotes and the depth of books."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db.models import Count, F, Sum

from exchange.markets.models import Instrument
from exchange.rules import auction
from exchange.rules.bands import Band, band, dynamic_band
from exchange.rules.calendar import Phase
from exchange.rules.orders import Side, Status
from exchange.rules.refusal import Refusal
from exchange.rules.units import Unit
from exchange.trading.models import ListingState, Order

DEFAULT_DEPTH = 10
MAX_DEPTH = 1000


@dataclass(frozen=True)
class Quote:
    """An instrument with its current phase, last price and bands."""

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


def instrument_codes() -> list[str]:
    """Every instrument that was ever listed, by market."""
    return list(Instrument.objects.order_by("market", "code").values_list("code", flat=True))


def listing_order(instrument: Instrument) -> tuple[Any, ...]:
    """The sort key for showing instruments: by unit, then expiry, then code, with a hyphen sorting last."""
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
    """The price and volume that an auction or a balancing would set now."""
    bids, asks = ([(level.price_grosze, level.quantity) for level in levels(instrument, side, None)] for side in Side)
    return auction.outcome(bids, asks)
