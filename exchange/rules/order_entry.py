"""What a member can do with its orders. A refusal is raised before anything has changed."""

from dataclasses import replace

from exchange.rules import matching, pre_trade
from exchange.rules.calendar import Phase
from exchange.rules.events import PLACED, Change
from exchange.rules.orders import Order, Status, Watch
from exchange.rules.refusal import Refusal
from exchange.rules.state import TradingState
from exchange.rules.units import Quantity


def place(state: TradingState, order: Order, *, local: bool = False) -> None:
    """Take a new order and give it its number."""
    pre_trade.require_well_formed(state, order, local=local)
    if local:
        _save_local(state, order)
    elif order.trigger:
        _place_stop(state, order)
    else:
        arrival = matching.check_order(state, order)
        order.id = state.last_order_id = state.last_order_id + 1
        matching.execute_order(state, order, arrival, PLACED)


def _keep_off_the_market(state: TradingState, order: Order, status: Status) -> None:
    order.id = state.last_order_id = state.last_order_id + 1
    state.assign_priority(order)
    order.status = status
    state.report(PLACED, order)


def _save_local(state: TradingState, order: Order) -> None:
    listing = pre_trade.admitted_listing(state, order)
    pre_trade.require_validity(state, listing, order, local=True)
    pre_trade.require_size(listing, order.quantity)
    _keep_off_the_market(state, order, Status.LOCAL)


def _place_stop(state: TradingState, order: Order) -> None:
    assert order.trigger is not None
    listing = pre_trade.admitted_listing(state, order)
    pre_trade.require_taking_orders(listing)
    if listing.phase is not Phase.CONTINUOUS:
        raise Refusal("validity_not_allowed", "A stop order is placed only in continuous trading.", field="trigger")
    _keep_off_the_market(state, order, Status.WAITING)
    latest = state.listings[order.trigger.instrument].last_price_grosze
    if latest is not None and order.trigger.is_met(order.trigger.instrument, Watch.LAST, latest):
        order.triggered = True
        state.report(Change.TRIGGERED, order)


def modify(state: TradingState, order: Order, *, quantity: int, price_grosze: int | None) -> None:
    """Set the total quantity and the price. Only a plain reduction keeps the order's priority."""
    listing = state.listings[order.instrument]
    pre_trade.require_price(order.validity, price_grosze)
    if quantity <= order.filled:
        filled = Quantity(order.filled, listing.terms.unit)
        raise Refusal("invalid", "The total must be above the %(filled)s filled.", field="quantity", filled=filled)
    _require_members_own(order)
    if order.status is not Status.LOCAL:
        pre_trade.require_taking_orders(listing)
    if price_grosze == order.price_grosze and quantity <= order.quantity:
        if order.status is Status.OPEN:
            state.reserve(listing, order, quantity - order.quantity)
        order.quantity = quantity
        state.report(Change.MODIFIED, order)
    elif order.status is Status.OPEN:
        arrival = matching.check_order(
            state, replace(order, quantity=quantity, price_grosze=price_grosze), replaced=order
        )
        state.remove_from_book(listing, order)
        order.quantity, order.price_grosze = quantity, price_grosze
        matching.execute_order(state, order, arrival, Change.MODIFIED)
    else:
        if order.status is Status.LOCAL:
            pre_trade.require_size(listing, quantity)
        order.quantity, order.price_grosze = quantity, price_grosze
        state.assign_priority(order)
        state.report(Change.MODIFIED, order)


def cancel(state: TradingState, order: Order) -> None:
    state.take_off(order, Status.CANCELLED)


def suspend(state: TradingState, order: Order) -> None:
    if order.status is not Status.OPEN:
        raise Refusal("wrong_state", "Only an order on the market can be suspended.")
    pre_trade.require_taking_orders(state.listings[order.instrument])
    state.take_off(order, Status.LOCAL)


def activate(state: TradingState, order: Order) -> None:
    if order.status is not Status.LOCAL:
        raise Refusal("wrong_state", "Only a local order can be activated.")
    _require_members_own(order)
    matching.execute_order(state, order, matching.check_order(state, order), Change.ACTIVATED)


def _require_members_own(order: Order) -> None:
    if order.close_out:
        raise Refusal("not_allowed", "The exchange placed this close-out order. It can only be cancelled.")


def kill(state: TradingState, member: str) -> list[Order]:
    """Take all of a member's orders off every market, and return them."""
    affected = [order for order in state.orders.values() if order.member == member and order.status is not Status.LOCAL]
    for order in affected:
        state.take_off(order, Status.LOCAL if order.status is Status.OPEN else Status.CANCELLED, reason="kill_switch")
    return affected
