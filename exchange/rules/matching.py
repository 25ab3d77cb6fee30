"""An order reaches the market: it is judged, and then it trades, rests or starts a balancing."""

from dataclasses import dataclass

from exchange.rules import calls, checks
from exchange.rules.book import Match
from exchange.rules.calendar import Phase
from exchange.rules.events import Change, TradeKind
from exchange.rules.floor import Floor, Listing
from exchange.rules.orders import BUY, IMMEDIATE, Order, Status, Validity, Watch


@dataclass(slots=True)
class Arrival:
    """What an order that has passed every check will do."""

    listing: Listing
    matches: list[Match]
    breaches_dynamic_band: bool


def judge(floor: Floor, order: Order, *, replaced: Order | None = None) -> Arrival:
    """Run the checks of a new order. Changes nothing."""
    listing = checks.quoted_listing(floor, order.instrument)
    checks.require_admitted(floor, listing, order)
    checks.require_taking_orders(listing)
    checks.require_validity(floor, listing, order)
    checks.require_size(listing, order.quantity)
    limit_grosze = checks.effective_limit(listing, order)
    matches = listing.book.opposite(order).matches(limit_grosze, order.remaining) if _trades(listing) else []
    if order.validity is Validity.FOK and sum(quantity for _resting, quantity in matches) < order.remaining:
        matches = []
    dynamic = listing.dynamic_band if matches else None
    breach = dynamic is not None and any((resting.price_grosze or 0) not in dynamic for resting, _ in matches)
    checks.require_cover(floor, listing, order, matches, replaced)
    checks.require_no_self_trade(floor, listing, order, matches, breach=breach)
    return Arrival(listing, [] if breach else matches, breach)


def _trades(listing: Listing) -> bool:
    return listing.phase is Phase.CONTINUOUS


def enter(floor: Floor, order: Order, arrival: Arrival, change: Change) -> None:
    """Give a judged order a new time and let it loose."""
    floor.give_time(order)
    order.status = Status.OPEN
    floor.report(change, order)
    for resting, quantity in arrival.matches:
        assert resting.price_grosze is not None
        buy, sell = (order, resting) if order.side is BUY else (resting, order)
        floor.execute(TradeKind.CONTINUOUS, buy, sell, resting.price_grosze, quantity, incoming=order)
    if order.remaining and order.validity in IMMEDIATE:
        order.status = Status.CANCELLED
        floor.report(Change.CANCELLED, order, reason="balancing" if arrival.breaches_dynamic_band else "unfilled")
    elif order.remaining:
        floor.rest(order)
        if order.price_grosze and _trades(arrival.listing) and not arrival.breaches_dynamic_band:
            floor.alert_stops(order.instrument, Watch.BID if order.side is BUY else Watch.ASK, order.price_grosze)
    if arrival.breaches_dynamic_band:
        calls.start_balancing(floor, arrival.listing)
