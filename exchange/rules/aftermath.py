"""What follows once a command or a step has finished: uncovered orders go, calls execute, stops enter."""

from collections.abc import Collection

from exchange.rules import calls, matching
from exchange.rules.calendar import Phase
from exchange.rules.events import Change
from exchange.rules.floor import Floor, Listing
from exchange.rules.orders import BUY, Order, Status
from exchange.rules.refusal import Refusal


def run(floor: Floor) -> None:
    """Go on until nothing more is set off."""
    while True:
        for listing in floor.listings.values():
            if listing.auction_due and _may_trade(floor, listing):
                calls.hold_auction(floor, listing)
            elif listing.balancing_until and not listing.terms.halted:
                calls.end_balancing_if_ready(floor, listing)
        stop = _next_stop(floor) if floor.stops.triggered else None
        if stop is None:
            return
        _fire(floor, stop)


def _may_trade(floor: Floor, listing: Listing) -> bool:
    return not (listing.suspended or listing.terms.halted) and listing.session_ahead(floor.now)


def _takes_stops(floor: Floor, listing: Listing) -> bool:
    return listing.phase is Phase.CONTINUOUS and _may_trade(floor, listing)


def _next_stop(floor: Floor) -> Order | None:
    ready = (stop for stop in floor.stops.triggered.values() if _takes_stops(floor, floor.listings[stop.instrument]))
    return min(ready, key=lambda stop: stop.priority, default=None)


def _fire(floor: Floor, stop: Order) -> None:
    try:
        arrival = matching.judge(floor, stop)
    except Refusal as refusal:
        floor.take_off(stop, Status.REMOVED, reason=refusal.code)
    else:
        matching.enter(floor, stop, arrival, Change.FIRED)


def remove_uncovered(floor: Floor, members: Collection[str], stocks: Collection[tuple[str, str]]) -> None:
    """After cover has shrunk, remove the orders that depend on it, newest first, until the rest is covered."""
    cover = floor.cover
    short_members = {member for member in members if cover.cash_of(member).spare_milli < 0}
    short_stocks = {key for key in stocks if cover.stock_of(*key).available < 0}
    if not (short_members or short_stocks):
        return
    resting = [order for order in floor.orders.values() if order.status is Status.OPEN]
    for order in sorted(resting, key=lambda order: -order.priority):
        stock = order.account, order.instrument
        if order.side is not BUY:
            if stock in short_stocks and cover.stock_of(*stock).available < 0:
                floor.take_off(order, Status.REMOVED, reason="insufficient_rights")
        elif (
            order.member in short_members and _needs_cash(floor, order) and cover.cash_of(order.member).spare_milli < 0
        ):
            floor.take_off(order, Status.REMOVED, reason="insufficient_collateral")


def _needs_cash(floor: Floor, buy: Order) -> bool:
    return floor.listings[buy.instrument].terms.market.checks_cash and not buy.close_out
