"""What a member can do with its orders. A refusal is raised before anything has changed."""

from dataclasses import replace

from exchange.rules import checks, matching
from exchange.rules.calendar import Phase
from exchange.rules.events import PLACED, Change
from exchange.rules.floor import Floor
from exchange.rules.orders import Order, Status, Watch
from exchange.rules.refusal import Refusal
from exchange.rules.units import Quantity


def place(floor: Floor, order: Order, *, local: bool = False) -> None:
    """Take a new order and give it its number."""
    checks.require_well_formed(floor, order, local=local)
    if local:
        _save_local(floor, order)
    elif order.trigger:
        _place_stop(floor, order)
    else:
        arrival = matching.judge(floor, order)
        order.id = floor.last_order_id = floor.last_order_id + 1
        matching.enter(floor, order, arrival, PLACED)


def _keep_off_the_market(floor: Floor, order: Order, status: Status) -> None:
    order.id = floor.last_order_id = floor.last_order_id + 1
    floor.give_time(order)
    order.status = status
    floor.report(PLACED, order)


def _save_local(floor: Floor, order: Order) -> None:
    listing = checks.admitted_listing(floor, order)
    checks.require_validity(floor, listing, order, local=True)
    checks.require_size(listing, order.quantity)
    _keep_off_the_market(floor, order, Status.LOCAL)


def _place_stop(floor: Floor, order: Order) -> None:
    assert order.trigger is not None
    listing = checks.admitted_listing(floor, order)
    checks.require_taking_orders(listing)
    if listing.phase is not Phase.CONTINUOUS:
        raise Refusal("validity_not_allowed", "A stop order is placed only in continuous trading.", field="trigger")
    _keep_off_the_market(floor, order, Status.WAITING)
    latest = floor.listings[order.trigger.instrument].last_price_grosze
    if latest is not None and order.trigger.is_met(order.trigger.instrument, Watch.LAST, latest):
        order.triggered = True
        floor.report(Change.TRIGGERED, order)


def modify(floor: Floor, order: Order, *, quantity: int, price_grosze: int | None) -> None:
    """Set the total quantity and the price. Only a plain reduction keeps the order's time."""
    listing = floor.listings[order.instrument]
    checks.require_price(order.validity, price_grosze)
    if quantity <= order.filled:
        filled = Quantity(order.filled, listing.terms.unit)
        raise Refusal("invalid", "The total must be above the %(filled)s filled.", field="quantity", filled=filled)
    _require_members_own(order)
    if order.status is not Status.LOCAL:
        checks.require_taking_orders(listing)
    if price_grosze == order.price_grosze and quantity <= order.quantity:
        if order.status is Status.OPEN:
            floor.reserve(listing, order, quantity - order.quantity)
        order.quantity = quantity
        floor.report(Change.MODIFIED, order)
    elif order.status is Status.OPEN:
        arrival = matching.judge(floor, replace(order, quantity=quantity, price_grosze=price_grosze), replaced=order)
        floor.lift(listing, order)
        order.quantity, order.price_grosze = quantity, price_grosze
        matching.enter(floor, order, arrival, Change.MODIFIED)
    else:
        if order.status is Status.LOCAL:
            checks.require_size(listing, quantity)
        order.quantity, order.price_grosze = quantity, price_grosze
        floor.give_time(order)
        floor.report(Change.MODIFIED, order)


def cancel(floor: Floor, order: Order) -> None:
    floor.take_off(order, Status.CANCELLED)


def suspend(floor: Floor, order: Order) -> None:
    if order.status is not Status.OPEN:
        raise Refusal("wrong_state", "Only an order on the market can be suspended.")
    checks.require_taking_orders(floor.listings[order.instrument])
    floor.take_off(order, Status.LOCAL)


def activate(floor: Floor, order: Order) -> None:
    if order.status is not Status.LOCAL:
        raise Refusal("wrong_state", "Only a local order can be activated.")
    _require_members_own(order)
    matching.enter(floor, order, matching.judge(floor, order), Change.ACTIVATED)


def _require_members_own(order: Order) -> None:
    if order.close_out:
        raise Refusal("not_allowed", "The exchange placed this close-out order. It can only be cancelled.")


def kill(floor: Floor, member: str) -> list[Order]:
    """Take all of a member's orders off every market, and return them."""
    hit = [order for order in floor.orders.values() if order.member == member and order.status is not Status.LOCAL]
    for order in hit:
        floor.take_off(order, Status.LOCAL if order.status is Status.OPEN else Status.CANCELLED, reason="kill_switch")
    return hit
