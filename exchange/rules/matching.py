"""An order reaches the market: it is judged, and then it trades, rests or starts a balancing."""

from exchange.rules import calls, checks
from exchange.rules.book import Match
from exchange.rules.calendar import Phase
from exchange.rules.events import Change, TradeKind
from exchange.rules.floor import Floor, Listing
from exchange.rules.orders import BUY, IMMEDIATE, OPEN, Order, Status, Validity, Watch

_CONTINUOUS = Phase.CONTINUOUS
# What an order that has passed every check will do: where, its trades, and whether it breaches the dynamic band.
Arrival = tuple[Listing, list[Match], bool]


def judge(floor: Floor, order: Order, replaced: Order | None = None) -> Arrival:
    """Run the checks of a new order. Changes nothing."""
    listing = checks.admitted_listing(floor, order)
    checks.require_taking_orders(listing)
    continuous = listing.phase is _CONTINUOUS
    # Continuous trading takes every validity.
    if not continuous:
        checks.require_validity(floor, listing, order)
    checks.require_size(listing, order.quantity)
    limit_grosze = checks.effective_limit(listing, order)
    matches = listing.book.opposite(order).matches(limit_grosze, order.quantity - order.filled) if continuous else []
    breach = False
    if matches:
        if order.validity is Validity.FOK and sum(quantity for _resting, quantity in matches) < order.remaining:
            matches = []
        elif dynamic := listing.dynamic_band:
            breach = any((resting.price_grosze or 0) not in dynamic for resting, _quantity in matches)
    checks.require_cover(floor, listing, order, matches, replaced)
    if floor.access.bars_self_trades(order.member, order.instrument):
        checks.require_no_self_trade(listing, order, matches, breach=breach)
    return listing, [] if breach else matches, breach


def enter(floor: Floor, order: Order, arrival: Arrival, change: Change) -> None:
    """Give a judged order a new time and let it loose."""
    listing, matches, breach = arrival
    floor.give_time(order)
    order.status = OPEN
    floor.report(change, order)
    for resting, quantity in matches:
        assert resting.price_grosze is not None
        buy, sell = (order, resting) if order.side is BUY else (resting, order)
        floor.execute(TradeKind.CONTINUOUS, buy, sell, resting.price_grosze, quantity, incoming=order)
    if order.status is OPEN and order.validity in IMMEDIATE:
        order.status = Status.CANCELLED
        floor.report(Change.CANCELLED, order, "balancing" if breach else "unfilled")
    elif order.status is OPEN:
        floor.rest(listing, order)
        if floor.stops.untriggered and order.price_grosze and listing.phase is _CONTINUOUS and not breach:
            floor.alert_stops(order.instrument, Watch.BID if order.side is BUY else Watch.ASK, order.price_grosze)
    if breach:
        calls.start_balancing(floor, listing)
