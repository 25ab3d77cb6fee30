"""Reading the floor from the tables: all that is live at first, and afterwards only what others have changed."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Max

from exchange.markets.models import DaySeed, Instrument
from exchange.markets.reference import Reference
from exchange.markets.turn import Turn
from exchange.rules.calendar import Phase
from exchange.rules.floor import Floor, Listing, Terms
from exchange.rules.orders import LIVE, Order, Status
from exchange.rules.units import Unit
from exchange.trading import models, parameters
from exchange.trading.desk.rows import order_of


@dataclass
class CachedFloor:
    floor: Floor
    # The floor holds every change up to this place in the journal.
    seq: int = -1
    terms_from: tuple[Reference, date] | None = None


def current_floor(turn: Turn) -> CachedFloor:
    cached: CachedFloor | None = turn.cache.kept.get("floor")
    if cached is None:
        floor = Floor(turn.now, turn.today, turn.reference, lambda: DaySeed.objects.get(day=floor.today).secret)
        cached = turn.cache.kept["floor"] = CachedFloor(floor)
    floor = cached.floor
    floor.now, floor.today, floor.access = turn.now, turn.today, turn.reference
    if cached.terms_from != (turn.reference, floor.today):
        _read_terms(floor, turn.reference)
        cached.terms_from = turn.reference, floor.today
    if cached.seq < turn.seq_before:
        _catch_up(floor, cached.seq)
        cached.seq = turn.seq_before
    return cached


def _read_terms(floor: Floor, reference: Reference) -> None:
    for code, instrument in reference.instruments.items():
        terms = terms_of(reference, instrument, floor.today)
        floor.listings.setdefault(code, Listing(terms)).terms = terms


def terms_of(reference: Reference, instrument: Instrument, day: date) -> Terms:
    return Terms(
        code=instrument.code,
        market=instrument.rules,
        unit=Unit(instrument.unit),
        session=reference.calendar.session(instrument.market, day),
        quoted=instrument.is_quoted(day),
        suspended=reference.is_suspended(instrument),
        halted=reference.is_halted(instrument.market),
        reference_price_grosze=instrument.reference_price_grosze,
        static_band_bp=instrument.static_band_bp,
        dynamic_band_bp=instrument.dynamic_band_bp,
        max_quantity=instrument.max_quantity,
        shortest_balancing=timedelta(minutes=reference.value(parameters.SHORTEST_BALANCING, day)),
    )


def _catch_up(floor: Floor, seq: int) -> None:
    for state in models.ListingState.objects.filter(changed_seq__gt=seq):
        listing = floor.listings[state.instrument_id]
        listing.phase, listing.suspended = Phase(state.phase), state.suspended
        listing.last_price_grosze, listing.calls = state.last_price_grosze, state.calls
        listing.auction_due, listing.balancing_until = state.auction_due, state.balancing_until
    for cash in models.CashCover.objects.filter(changed_seq__gt=seq):
        floor.cover.cash[cash.member_id] = cash.totals()
    for stock in models.StockCover.objects.filter(changed_seq__gt=seq):
        floor.cover.stock[stock.account_id, stock.instrument_id] = stock.totals()
    changed = (
        models.Order.objects.filter(status__in=LIVE) if seq < 0 else models.Order.objects.filter(changed_seq__gt=seq)
    )
    for row in changed.order_by("priority", "id").values():
        _adopt(floor, order_of(dict(row)))
    floor.last_order_id = models.Order.objects.aggregate(last=Max("id"))["last"] or 0
    floor.last_trade_id = models.Trade.objects.aggregate(last=Max("id"))["last"] or 0


def _adopt(floor: Floor, order: Order) -> None:
    """Orders come by priority, and a new time is later than any in the cache, so adding at the back is right."""
    half = floor.listings[order.instrument].book.own(order)
    known = floor.orders.get(order.id)
    if known and known.status is Status.OPEN:
        if order.status is Status.OPEN and order.priority == known.priority:
            known.quantity, known.filled = order.quantity, order.filled
            return
        half.remove(known)
    if order.status is Status.OPEN:
        half.add(order)
    floor.track(order)
