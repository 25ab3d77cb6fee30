"""What a finished command or step triggers: due auctions, stop orders, and the removal of uncovered orders."""

from collections.abc import Collection

from exchange.rules import matching, uncrossing
from exchange.rules.calendar import Phase
from exchange.rules.events import Change
from exchange.rules.orders import BUY, Order, Status
from exchange.rules.refusal import Refusal
from exchange.rules.state import Listing, TradingState


def run(state: TradingState) -> None:
    """Hold due auctions, end balancings and enter triggered stops, until none of them triggers anything more."""
    while True:
        for listing in state.listings.values():
            if listing.auction_due and _may_trade(state, listing):
                uncrossing.hold_auction(state, listing)
            elif listing.balancing_until and not listing.terms.halted:
                uncrossing.end_balancing_if_ready(state, listing)
        stop = _next_stop(state) if state.stops.triggered else None
        if stop is None:
            return
        _fire(state, stop)


def _may_trade(state: TradingState, listing: Listing) -> bool:
    return not (listing.suspended or listing.terms.halted) and listing.session_ahead(state.now)


def _takes_stops(state: TradingState, listing: Listing) -> bool:
    return listing.phase is Phase.CONTINUOUS and _may_trade(state, listing)


def _next_stop(state: TradingState) -> Order | None:
    ready = (stop for stop in state.stops.triggered.values() if _takes_stops(state, state.listings[stop.instrument]))
    return min(ready, key=lambda stop: stop.priority, default=None)


def _fire(state: TradingState, stop: Order) -> None:
    try:
        arrival = matching.check_order(state, stop)
    except Refusal as refusal:
        state.take_off(stop, Status.REMOVED, reason=refusal.code)
    else:
        matching.execute_order(state, stop, arrival, Change.FIRED)


def remove_uncovered(state: TradingState, members: Collection[str], stocks: Collection[tuple[str, str]]) -> None:
    """After cover has shrunk, remove the orders that depend on it, newest first, until the rest is covered."""
    cover = state.cover
    short_members = {member for member in members if cover.cash_of(member).spare_milli < 0}
    short_stocks = {key for key in stocks if cover.stock_of(*key).available < 0}
    if not (short_members or short_stocks):
        return
    resting = [order for order in state.orders.values() if order.status is Status.OPEN]
    for order in sorted(resting, key=lambda order: -order.priority):
        stock = order.account, order.instrument
        if order.side is not BUY:
            if stock in short_stocks and cover.stock_of(*stock).available < 0:
                state.take_off(order, Status.REMOVED, reason="insufficient_rights")
        elif (
            order.member in short_members and _needs_cash(state, order) and cover.cash_of(order.member).spare_milli < 0
        ):
            state.take_off(order, Status.REMOVED, reason="insufficient_collateral")


def _needs_cash(state: TradingState, buy: Order) -> bool:
    return state.listings[buy.instrument].terms.market.checks_cash and not buy.close_out
