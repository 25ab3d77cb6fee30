"""Loading `TradingState` from the tables: all live rows at first, then only those that other processes changed."""

from dataclasses import dataclass
from datetime import date, timedelta

from exchange.markets.models import DaySeed, Instrument
from exchange.markets.reference import Reference
from exchange.rules.calendar import Phase
from exchange.rules.cover import Cash, Stock
from exchange.rules.orders import LIVE, Order, Status
from exchange.rules.state import Listing, Terms, TradingState
from exchange.rules.units import Unit
from exchange.sequencer import prepared
from exchange.sequencer.turn import Turn
from exchange.trading import parameters
from exchange.trading.store.rows import CASH_COLUMNS, STOCK_COLUMNS, moment_of, order_of

_LIVE = f"status IN {tuple(map(str, LIVE))}"
_CHANGED = "changed_seq > %(seq)s"
# A single statement, because it runs before every command when several processes take the lock in alternation.
_ROWS = f"""
    SELECT (SELECT json_agg(stored) FROM trading_listingstate stored WHERE {_CHANGED}),
        (SELECT json_agg(stored) FROM trading_cashcover stored WHERE {_CHANGED}),
        (SELECT json_agg(stored) FROM trading_stockcover stored WHERE {_CHANGED}),
        (SELECT json_agg(stored ORDER BY priority, id) FROM trading_order stored WHERE {{orders}}),
        coalesce((SELECT id FROM trading_order ORDER BY id DESC LIMIT 1), 0),
        coalesce((SELECT id FROM trading_trade ORDER BY id DESC LIMIT 1), 0)
"""
_ALL_LIVE = _ROWS.format(orders=_LIVE)
_ALL_CHANGED = _ROWS.format(orders=_CHANGED)


@dataclass
class CachedState:
    state: TradingState
    # The state holds every change up to this sequence number of the journal.
    seq: int = -1
    # The reference data and the day from which the listings' terms were read.
    terms_from: tuple[Reference, date] | None = None


def current_state(turn: Turn) -> CachedState:
    cached: CachedState | None = turn.cache.kept.get("state")
    if cached is None:
        state = TradingState(turn.now, turn.today, turn.reference, lambda: DaySeed.objects.get(day=state.today).secret)
        cached = turn.cache.kept["state"] = CachedState(state)
    state = cached.state
    state.now, state.today, state.access = turn.now, turn.today, turn.reference
    if cached.terms_from != (turn.reference, state.today):
        _read_terms(state, turn.reference)
        cached.terms_from = turn.reference, state.today
    if cached.seq < turn.seq_before:
        _catch_up(state, cached.seq)
        cached.seq = turn.seq_before
    return cached


def _read_terms(state: TradingState, reference: Reference) -> None:
    for code, instrument in reference.instruments.items():
        terms = terms_of(reference, instrument, state.today)
        state.listings.setdefault(code, Listing(terms)).terms = terms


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


def _catch_up(state: TradingState, seq: int) -> None:
    (loaded,) = prepared.execute(_ALL_LIVE if seq < 0 else _ALL_CHANGED, {"seq": seq})
    states, cash, stocks, orders, state.last_order_id, state.last_trade_id = loaded
    for row in states or ():
        listing = state.listings[row["instrument_id"]]
        listing.phase, listing.suspended = Phase(row["phase"]), row["suspended"]
        listing.last_price_grosze, listing.calls = row["last_price_grosze"], row["calls"]
        listing.auction_due, listing.balancing_until = row["auction_due"], moment_of(row["balancing_until"])
    for row in cash or ():
        state.cover.cash[row["member_id"]] = Cash(*(row[name] for name in CASH_COLUMNS))
    for row in stocks or ():
        state.cover.stock[row["account_id"], row["instrument_id"]] = Stock(*(row[name] for name in STOCK_COLUMNS))
    for row in orders or ():
        _adopt(state, order_of(row))


def _adopt(state: TradingState, order: Order) -> None:
    """Put a loaded order into the cache, replacing any earlier copy.

    Orders arrive in priority order, and a new priority is later than any cached one, so each joins its queue's back.
    """
    book_side = state.listings[order.instrument].book.own(order)
    cached = state.orders.get(order.id)
    if cached and cached.status is Status.OPEN:
        if order.status is Status.OPEN and order.priority == cached.priority:
            cached.quantity, cached.filled = order.quantity, order.filled
            return
        book_side.remove(cached)
    if order.status is Status.OPEN:
        book_side.add(order)
    state.track(order)
