"""Opening and closing an instrument's session, and expiring its orders."""

from copy import copy

from exchange.rules import uncrossing
from exchange.rules.calendar import Phase
from exchange.rules.events import Opened
from exchange.rules.orders import LASTING, Status
from exchange.rules.state import Listing, TradingState

IN_SESSION = frozenset({Phase.AUCTION, Phase.CONTINUOUS, Phase.BALANCING})


def change_phase(state: TradingState, listing: Listing, phase: Phase) -> None:
    """Move an instrument to the phase that the calendar gives its market."""
    before = listing.phase
    if not listing.terms.quoted:
        phase = Phase.CLOSED
    if before in IN_SESSION and phase not in IN_SESSION:
        _close(state, listing)
    elif before not in IN_SESSION and phase in IN_SESSION:
        _open(state, listing)
        if listing.book.crossed and listing.terms.market.has_dynamic_band:
            uncrossing.start_balancing(state, listing)
    if listing.balancing_until is None and before is not phase:
        listing.phase = phase
        state.report_state(listing)
    if not listing.session_ahead(state.now):
        for order in list(listing.orders.values()):
            if order.validity not in LASTING or order.status is Status.WAITING:
                state.take_off(order, Status.EXPIRED)


def _open(state: TradingState, listing: Listing) -> None:
    listing.calls = 0
    listing.auction_due = listing.terms.market.opens_with_auction
    book = listing.book
    if static := listing.static_band:
        for order in [*book.bids, *book.asks]:
            if (order.price_grosze or 0) not in static:
                state.take_off(order, Status.REMOVED, reason="outside_band")
    if listing.terms.market.regulated:
        state.events.append(Opened(listing.terms.code, [copy(order) for order in (*book.bids, *book.asks)]))


def _close(state: TradingState, listing: Listing) -> None:
    if listing.phase is Phase.BALANCING:
        uncrossing.close_balancing(state, listing)
    listing.auction_due = False
    state.set_last_price(listing, None)


def apply_suspension(state: TradingState, listing: Listing) -> None:
    if listing.suspended != listing.terms.suspended:
        listing.suspended = listing.terms.suspended
        state.report_state(listing)


def expire_orders(state: TradingState, listing: Listing) -> None:
    """End the orders whose own time or date, or whose instrument's last day, has passed."""
    for order in list(listing.orders.values()):
        if (
            not listing.terms.quoted
            or (order.until_day and order.until_day < state.today)
            or (order.until_at and order.until_at <= state.now)
        ):
            state.take_off(order, Status.EXPIRED)
    if not listing.terms.quoted:
        change_phase(state, listing, Phase.CLOSED)
