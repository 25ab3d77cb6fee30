"""Call auctions: the opening auction and balancing, which execute the collected orders at the price of `auction`."""

from datetime import datetime

from exchange.rules import auction
from exchange.rules.auction import Outcome
from exchange.rules.calendar import Phase
from exchange.rules.events import AuctionHeld, TradeKind
from exchange.rules.orders import Status, Validity
from exchange.rules.refusal import Refusal
from exchange.rules.state import Listing, TradingState


def _priced(state: TradingState, listing: Listing) -> tuple[Outcome, int] | None:
    if not listing.book.crossed:
        return None
    outcome = auction.outcome(listing.book.bids.levels(), listing.book.asks.levels())
    assert outcome is not None
    if not outcome.drawn:
        return outcome, outcome.low_grosze
    return outcome, outcome.price(state.seed(), listing.terms.code, listing.calls)


def _uncross(state: TradingState, listing: Listing, kind: TradeKind, priced: tuple[Outcome, int] | None) -> None:
    book = listing.book
    outcome, price = priced or (None, None)
    curves = book.bids.levels(), book.asks.levels()
    state.events.append(AuctionHeld(listing.terms.code, kind, listing.calls, *curves, outcome, price))
    if outcome and price:
        buys, sells = book.bids.matches(price, outcome.volume), book.asks.matches(price, outcome.volume)
        for buy, sell, quantity in auction.pair_off(buys, sells):
            state.execute(kind, buy, sell, price, quantity, incoming=None)
    _end_phase_orders(state, listing)


def _end_phase_orders(state: TradingState, listing: Listing) -> None:
    for order in [order for order in listing.orders.values() if order.validity is Validity.PHASE]:
        state.take_off(order, Status.EXPIRED)


def hold_auction(state: TradingState, listing: Listing) -> None:
    listing.auction_due = False
    listing.calls += 1
    state.changed_listings.add(listing.terms.code)
    _uncross(state, listing, TradeKind.AUCTION, _priced(state, listing))


def start_balancing(state: TradingState, listing: Listing) -> None:
    listing.phase = Phase.BALANCING
    listing.calls += 1
    listing.balancing_until = state.now + listing.terms.shortest_balancing
    state.report_state(listing)
    _end_phase_orders(state, listing)
    for order in list(listing.orders.values()):
        if order.validity is Validity.TIMED and order.status is Status.OPEN:
            state.take_off(order, Status.LOCAL, reason="balancing")


def _may_execute(listing: Listing, priced: tuple[Outcome, int]) -> bool:
    dynamic = listing.dynamic_band
    return not listing.suspended and (dynamic is None or priced[1] in dynamic)


def _end_balancing(state: TradingState, listing: Listing, priced: tuple[Outcome, int] | None) -> None:
    _uncross(state, listing, TradeKind.BALANCING, priced)
    listing.phase, listing.balancing_until = Phase.CONTINUOUS, None
    state.report_state(listing)


def end_balancing_if_ready(state: TradingState, listing: Listing) -> None:
    if listing.balancing_until is None or state.now < listing.balancing_until:
        return
    priced = _priced(state, listing)
    if priced is None or _may_execute(listing, priced):
        _end_balancing(state, listing, priced)


def close_balancing(state: TradingState, listing: Listing) -> None:
    """End a balancing at the close, even one that is younger than the shortest time."""
    priced = _priced(state, listing)
    _uncross(state, listing, TradeKind.BALANCING, priced if priced and _may_execute(listing, priced) else None)
    listing.balancing_until = None


def _earliest_end(listing: Listing) -> datetime:
    if listing.balancing_until is None:
        raise Refusal("wrong_state", "%(instrument)s is not in balancing.", instrument=listing.terms.code)
    return listing.balancing_until


def approve_balancing(state: TradingState, listing: Listing) -> None:
    """Execute at the single price, though it is outside the dynamic band."""
    if state.now < (earliest := _earliest_end(listing)):
        raise Refusal("wrong_state", "The balancing cannot end before %(earliest)s.", earliest=earliest)
    if listing.suspended:
        raise Refusal("suspended", "Trading in %(instrument)s is suspended.", instrument=listing.terms.code)
    _end_balancing(state, listing, _priced(state, listing))


def extend_balancing(state: TradingState, listing: Listing, until: datetime) -> None:
    if until <= (earliest := max(_earliest_end(listing), state.now)):
        raise Refusal("invalid", "The new end must be after %(earliest)s.", field="until", earliest=earliest)
    listing.balancing_until = until
    state.report_state(listing)
