"""Removing members' orders, and throttling them."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.control import queries
from exchange.control.api.serializers import (
    ControlNoteSerializer,
    ControlReasonSerializer,
    ControlScopeSerializer,
    RequestToExchangeFilterSerializer,
    RequestToExchangeSerializer,
)
from exchange.control.models import RemovalRequest
from exchange.control.operations import emergency
from exchange.members import roles
from exchange.sequencer import clock
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint


class RequestedRemovalSerializer(RequestToExchangeSerializer):
    member = serializers.CharField(source="member_id")
    removed = serializers.IntegerField(allow_null=True, help_text="How many orders were removed.")


_REQUESTS: dict[str, Any] = {"reply": RequestedRemovalSerializer, "tag": "emergency"}


@list_endpoint(
    "removal-requests", roles=roles.BROKERS | roles.OVERSIGHT, takes=RequestToExchangeFilterSerializer, **_REQUESTS
)
def list_removal_requests(request: ApiRequest) -> QuerySet[RemovalRequest]:
    """Requests to remove orders: a member's own, or all of them for the staff."""
    return queries.removal_requests(request.user).filter(**request.data)


@endpoint("POST", "removal-requests", roles=roles.BROKERS, takes=ControlScopeSerializer, status=201, **_REQUESTS)
def request_removal(request: ApiRequest) -> RemovalRequest:
    """Ask the exchange to remove the member's orders: all, or those of one market or instrument."""
    return emergency.request_removal(by=request.user, **request.data)


@endpoint("POST", "removal-requests/<int:id>/grant", roles=roles.CONTROL, takes=ControlNoteSerializer, **_REQUESTS)
def grant_removal(request: ApiRequest, id: int) -> RemovalRequest:
    """Remove the orders as the member asked."""
    return emergency.grant_removal(by=request.user, request_id=id, **request.data)


@endpoint("POST", "removal-requests/<int:id>/decline", roles=roles.CONTROL, takes=ControlReasonSerializer, **_REQUESTS)
def decline_removal(request: ApiRequest, id: int) -> RemovalRequest:
    """Decline a member's request."""
    return emergency.decline_removal(by=request.user, request_id=id, **request.data)


class OrderRemovalSerializer(ControlScopeSerializer):
    member = fields.CodeField(required=False, allow_null=True)
    orders = fields.ListField(
        child=fields.IdField(), max_length=emergency.MAX_NAMED_ORDERS, required=False, allow_empty=False
    )


class RemovedOrdersSerializer(fields.Serializer):
    removed = serializers.ListField(child=serializers.IntegerField())


@endpoint(
    "POST",
    "order-removals",
    roles=roles.CONTROL,
    takes=OrderRemovalSerializer,
    reply=RemovedOrdersSerializer,
    tag="emergency",
)
def remove_orders_by_decision(request: ApiRequest) -> dict[str, list[int]]:
    """Remove open orders and waiting stops by the exchange's decision.

    Each field that is given narrows the choice. Without `member` or `orders`, the market or instrument must be
    suspended.
    """
    return {"removed": emergency.remove_orders(by=request.user, **request.data)}


class ThrottleLimitSerializer(fields.Serializer):
    member = serializers.CharField()
    orders_per_second = serializers.IntegerField(allow_null=True)


class ThrottleStandingSerializer(ThrottleLimitSerializer):
    excess = serializers.IntegerField(help_text="Orders refused as `throttled` in this calendar month.")


class NewThrottleLimitSerializer(ControlReasonSerializer):
    orders_per_second = fields.QuantityField(
        max_value=emergency.MAX_ORDERS_PER_SECOND, allow_null=True, help_text="Null lifts the limit."
    )


@list_endpoint("throttles", roles=roles.OVERSIGHT, reply=ThrottleStandingSerializer, tag="emergency")
def list_throttles(request: ApiRequest) -> list[dict[str, Any]]:
    """Each exchange member's limit on orders per second."""
    return queries.throttles(clock.today())


@endpoint(
    "PUT",
    "throttles/<code:member>",
    roles=roles.CONTROL,
    takes=NewThrottleLimitSerializer,
    reply=ThrottleLimitSerializer,
    tag="emergency",
)
def set_throttle(request: ApiRequest, member: str) -> dict[str, Any]:
    """Limit a member's orders per second.

    Cancelling and the kill switch are never limited.
    """
    emergency.set_throttle(by=request.user, member=member, **request.data)
    return request.data | {"member": member}
