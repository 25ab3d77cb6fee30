"""Removing members' orders, and throttling them."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.control import queries
from exchange.control.api.shapes import (
    ControlNote,
    ControlReason,
    ControlScope,
    RequestToExchange,
    RequestToExchangeFilter,
)
from exchange.control.models import RemovalRequest
from exchange.control.operations import emergency
from exchange.markets import clock
from exchange.members import roles
from exchange.web.api import Call, endpoint, fields, listing


class RequestedRemoval(RequestToExchange):
    member = serializers.CharField(source="member_id")
    removed = serializers.IntegerField(allow_null=True, help_text="How many orders were removed.")


_REQUESTS: dict[str, Any] = {"reply": RequestedRemoval, "tag": "emergency"}


@listing("removal-requests", roles=roles.BROKERS | roles.OVERSIGHT, takes=RequestToExchangeFilter, **_REQUESTS)
def list_removal_requests(call: Call) -> QuerySet[RemovalRequest]:
    """Requests to remove orders: a member's own, or all of them for the staff."""
    return queries.removal_requests(call.user).filter(**call.data)


@endpoint("POST", "removal-requests", roles=roles.BROKERS, takes=ControlScope, status=201, **_REQUESTS)
def request_removal(call: Call) -> RemovalRequest:
    """Ask the exchange to remove the member's orders: all, or those of one market or instrument."""
    return emergency.request_removal(by=call.user, **call.data)


@endpoint("POST", "removal-requests/<int:id>/grant", roles=roles.CONTROL, takes=ControlNote, **_REQUESTS)
def grant_removal(call: Call, id: int) -> RemovalRequest:
    """Remove the orders as the member asked."""
    return emergency.grant_removal(by=call.user, request_id=id, **call.data)


@endpoint("POST", "removal-requests/<int:id>/decline", roles=roles.CONTROL, takes=ControlReason, **_REQUESTS)
def decline_removal(call: Call, id: int) -> RemovalRequest:
    """Decline a member's request."""
    return emergency.decline_removal(by=call.user, request_id=id, **call.data)


class OrderRemoval(ControlScope):
    member = fields.CodeField(required=False, allow_null=True)
    orders = fields.ListField(
        child=fields.IdField(), max_length=emergency.MAX_NAMED_ORDERS, required=False, allow_empty=False
    )


class RemovedOrders(fields.Shape):
    removed = serializers.ListField(child=serializers.IntegerField())


@endpoint("POST", "order-removals", roles=roles.CONTROL, takes=OrderRemoval, reply=RemovedOrders, tag="emergency")
def remove_orders_by_decision(call: Call) -> dict[str, list[int]]:
    """Remove open orders and waiting stops by the exchange's decision.

    Each field that is given narrows the choice. Without `member` or `orders`, the market or instrument must be
    suspended.
    """
    return {"removed": emergency.remove_orders(by=call.user, **call.data)}


class ThrottleLimit(fields.Shape):
    member = serializers.CharField()
    orders_per_second = serializers.IntegerField(allow_null=True)


class ThrottleStanding(ThrottleLimit):
    excess = serializers.IntegerField(help_text="Orders refused as `throttled` in this calendar month.")


class NewThrottleLimit(ControlReason):
    orders_per_second = fields.QuantityField(
        max_value=emergency.MAX_ORDERS_PER_SECOND, allow_null=True, help_text="Null lifts the limit."
    )


@listing("throttles", roles=roles.OVERSIGHT, reply=ThrottleStanding, tag="emergency")
def list_throttles(call: Call) -> list[dict[str, Any]]:
    """Each exchange member's limit on orders per second."""
    return queries.throttles(clock.today())


@endpoint(
    "PUT", "throttles/<code:member>", roles=roles.CONTROL, takes=NewThrottleLimit, reply=ThrottleLimit, tag="emergency"
)
def set_throttle(call: Call, member: str) -> dict[str, Any]:
    """Limit a member's orders per second.

    Cancelling and the kill switch are never limited.
    """
    emergency.set_throttle(by=call.user, member=member, **call.data)
    return call.data | {"member": member}
