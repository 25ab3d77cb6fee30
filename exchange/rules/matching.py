"""Continuous matching: an incoming order is checked, and then it trades, rests or starts a balancing."""

from exchange.rules import pre_trade, uncrossing
from exchange.rules.book import Match
from exchange.rules.calendar import Phase
from exchange.rules.events import Change, TradeKind
from exchange.rules.orders import BUY, IMMEDIATE, OPEN, Order, Status, Validity, Watch
from exchange.rules.state import Listing, TradingState

_CONTINUOUS = Phase.CONTINUOUS
# What `check_order` found: the listing, the matches to execute, and whether the order breaches the dynamic band.
Arrival = tuple[Listing, list[Match], bool]


def check_order(state: TradingState, order: Order, replaced: Order | None = None) -> Arrival:
    """Run the checks of a new order. Changes nothing."""
    listing = pre_trade.admitted_listing(state, order)
    pre_trade.require_taking_orders(listing)
    continuous = listing.phase is _CONTINUOUS
    # Continuous trading takes every validity.
    if not continuous:
        pre_trade.require_validity(state, listing, order)
    pre_trade.require_size(listing, order.quantity)
    limit_grosze = pre_trade.effective_limit(listing, order)
    matches = listing.book.opposite(order).matches(limit_grosze, order.quantity - order.filled) if continuous else []
    breach = False
    if matches:
        if order.validity is Validity.FOK and sum(quantity for _resting, quantity in matches) < order.remaining:
            matches = []
        elif dynamic := listing.dynamic_band:
            breach = any((resting.price_grosze or 0) not in dynamic for resting, _quantity in matches)
    pre_trade.require_cover(state, listing, order, matches, replaced)
    if state.access.bars_self_trades(order.member, order.instrument):
        pre_trade.require_no_self_trade(listing, order, matches, breach=breach)
    return listing, [] if breach else matches, breach


def execute_order(state: TradingState, order: Order, arrival: Arrival, change: Change) -> None:
    """Assign time priority, execute the matches, and rest or cancel the remainder."""
    listing, matches, breach = arrival
    state.assign_priority(order)
    order.status = OPEN
    state.report(change, order)
    for resting, quantity in matches:
        assert resting.price_grosze is not None
        buy, sell = (order, resting) if order.side is BUY else (resting, order)
        state.execute(TradeKind.CONTINUOUS, buy, sell, resting.price_grosze, quantity, incoming=order)
    if order.status is OPEN and order.validity in IMMEDIATE:
        order.status = Status.CANCELLED
        state.report(Change.CANCELLED, order, "balancing" if breach else "unfilled")
    elif order.status is OPEN:
        state.rest(listing, order)
        if state.stops.untriggered and order.price_grosze and listing.phase is _CONTINUOUS and not breach:
            state.alert_stops(order.instrument, Watch.BID if order.side is BUY else Watch.ASK, order.price_grosze)
    if breach:
        uncrossing.start_balancing(state, listing)
