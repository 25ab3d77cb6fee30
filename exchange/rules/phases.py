"""An instrument's way through its day, and the orders that end on the way."""

from copy import copy

from exchange.rules import calls
from exchange.rules.calendar import Phase
from exchange.rules.events import Opened
from exchange.rules.floor import Floor, Listing
from exchange.rules.orders import LASTING, Status

IN_SESSION = frozenset({Phase.AUCTION, Phase.CONTINUOUS, Phase.BALANCING})


def follow(floor: Floor, listing: Listing, phase: Phase) -> None:
    """Move an instrument to the phase that the calendar gives its market."""
    before = listing.phase
    if not listing.terms.quoted:
        phase = Phase.CLOSED
    if before in IN_SESSION and phase not in IN_SESSION:
        _close(floor, listing)
    elif before not in IN_SESSION and phase in IN_SESSION:
        _open(floor, listing)
        if listing.book.crossed and listing.terms.market.has_dynamic_band:
            calls.start_balancing(floor, listing)
    if listing.balancing_until is None and before is not phase:
        listing.phase = phase
        floor.report_state(listing)
    if not listing.session_ahead(floor.now):
        for order in list(listing.orders.values()):
            if order.validity not in LASTING or order.status is Status.WAITING:
                floor.take_off(order, Status.EXPIRED)


def _open(floor: Floor, listing: Listing) -> None:
    listing.calls = 0
    listing.auction_due = listing.terms.market.opens_with_auction
    book = listing.book
    if static := listing.static_band:
        for order in [*book.bids, *book.asks]:
            if (order.price_grosze or 0) not in static:
                floor.take_off(order, Status.REMOVED, reason="outside_band")
    if listing.terms.market.regulated:
        floor.events.append(Opened(listing.terms.code, [copy(order) for order in (*book.bids, *book.asks)]))


def _close(floor: Floor, listing: Listing) -> None:
    if listing.phase is Phase.BALANCING:
        calls.close_balancing(floor, listing)
    listing.auction_due = False
    floor.set_last_price(listing, None)


def follow_suspension(floor: Floor, listing: Listing) -> None:
    if listing.suspended != listing.terms.suspended:
        listing.suspended = listing.terms.suspended
        floor.report_state(listing)


def expire(floor: Floor, listing: Listing) -> None:
    """End the orders whose own time or date, or whose instrument's last day, has passed."""
    for order in list(listing.orders.values()):
        if (
            not listing.terms.quoted
            or (order.until_day and order.until_day < floor.today)
            or (order.until_at and order.until_at <= floor.now)
        ):
            floor.take_off(order, Status.EXPIRED)
    if not listing.terms.quoted:
        follow(floor, listing, Phase.CLOSED)
