"""A member's orders."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema_field
from rest_framework import serializers

from exchange.members.roles import BROKERS
from exchange.rules.events import Change
from exchange.rules.orders import Side, Status
from exchange.rules.refusal import Refusal
from exchange.trading import models, queries
from exchange.trading.api.serializers import NewOrderSerializer, OrderChangeSerializer, OrderSerializer
from exchange.trading.operations import orders
from exchange.trading.queries import order_events
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint, refusals


class OrderFilterSerializer(fields.Serializer):
    instrument = fields.CodeField(required=False)
    account = fields.CodeField(required=False)
    side = fields.ChoiceField(Side, required=False)
    status = fields.ChoiceField(Status, required=False)


@list_endpoint("orders", roles=BROKERS, takes=OrderFilterSerializer, reply=OrderSerializer)
def list_orders(request: ApiRequest) -> QuerySet[models.Order]:
    """The member's orders."""
    return queries.orders_of(request.user.member_code).filter(**request.data)


@endpoint(
    "POST", "orders", roles=BROKERS, takes=NewOrderSerializer, reply=OrderSerializer, status=201, shares_turn=True
)
def place_order(request: ApiRequest) -> models.Order:
    """Place an order."""
    return orders.place_order(by=request.user, **request.data)


@endpoint("GET", "orders/<int:id>", roles=BROKERS, reply=OrderSerializer)
def get_order(request: ApiRequest, id: int) -> models.Order:
    """One order."""
    return queries.order_of(request.user.member_code, id)


class OrderEventSerializer(fields.Serializer):
    seq = serializers.IntegerField()
    at = fields.MomentField()
    change = fields.ChoiceField([*Change, "refused"])
    author = serializers.CharField(allow_null=True, help_text="Null unless one of the member's own users caused it.")
    status = fields.ChoiceField(Status, allow_null=True)
    quantity = serializers.IntegerField(allow_null=True)
    filled = serializers.IntegerField(allow_null=True)
    price = fields.PriceField(source="price_grosze", allow_null=True)
    reason = fields.OptionalTextField()
    trade = serializers.IntegerField(source="trade.id", allow_null=True)


@list_endpoint("orders/<int:id>/events", roles=BROKERS, reply=OrderEventSerializer)
def list_order_events(request: ApiRequest, id: int) -> list[order_events.TimelineItem]:
    """Each change, fill and refused command of an order."""
    return order_events.events_of(queries.order_of(request.user.member_code, id))


@endpoint(
    "PATCH", "orders/<int:id>", roles=BROKERS, takes=OrderChangeSerializer, reply=OrderSerializer, shares_turn=True
)
def modify_order(request: ApiRequest, id: int) -> models.Order:
    """Change an order's quantity or price.

    Only a reduction keeps its place in the queue.
    """
    return orders.modify_order(by=request.user, order_id=id, **request.data)


@endpoint("POST", "orders/<int:id>/cancel", roles=BROKERS, reply=OrderSerializer, shares_turn=True)
def cancel_order(request: ApiRequest, id: int) -> models.Order:
    """Cancel an order, at any time."""
    return orders.cancel_order(by=request.user, order_id=id)


@endpoint("POST", "orders/<int:id>/suspend", roles=BROKERS, reply=OrderSerializer, shares_turn=True)
def suspend_order(request: ApiRequest, id: int) -> models.Order:
    """Make an open order local."""
    return orders.suspend_order(by=request.user, order_id=id)


@endpoint("POST", "orders/<int:id>/activate", roles=BROKERS, reply=OrderSerializer, shares_turn=True)
def activate_order(request: ApiRequest, id: int) -> models.Order:
    """Put a local order on the market."""
    return orders.activate_order(by=request.user, order_id=id)


class KilledSerializer(fields.Serializer):
    orders = serializers.IntegerField(help_text="How many orders left the market.")


@endpoint("POST", "kill-switch", roles=BROKERS, reply=KilledSerializer, tag="orders")
def pull_kill_switch(request: ApiRequest) -> dict[str, int]:
    """Make all open orders local and cancel all stops, on every market."""
    return {"orders": orders.pull_kill_switch(by=request.user)}


class BatchPlaceSerializer(NewOrderSerializer):
    action = fields.ChoiceField(["place"])


class BatchModifySerializer(OrderChangeSerializer):
    action = fields.ChoiceField(["modify"])
    id = fields.IdField(source="order_id")


class BatchCancelSerializer(fields.Serializer):
    action = fields.ChoiceField(["cancel"])
    id = fields.IdField(source="order_id")


_ACTIONS: dict[str, tuple[fields.Serializer, Callable[..., models.Order]]] = {
    "place": (BatchPlaceSerializer(), orders.place_order),
    "modify": (BatchModifySerializer(), orders.modify_order),
    "cancel": (BatchCancelSerializer(), orders.cancel_order),
}
_ORDER = OrderSerializer()


@extend_schema_field(
    PolymorphicProxySerializer(
        "BatchCommand", [BatchPlaceSerializer, BatchModifySerializer, BatchCancelSerializer], None
    )
)
class CommandField(serializers.Field[Any, Any, Any, Any]):
    """Checks one command. A malformed one becomes its own refusal, and does not spoil the batch."""

    def run_validation(self, data: Any = None) -> Callable[..., models.Order] | dict[str, Any]:
        action = data.get("action") if isinstance(data, dict) else None
        try:
            if not isinstance(action, str) or action not in _ACTIONS:
                raise Refusal("invalid", "The action is place, modify or cancel.", field="action")
            serializer, operation = _ACTIONS[action]
            terms = serializer.run_validation(data)
        except serializers.ValidationError as error:
            return refusals.validation_error_body(error.detail)
        except Refusal as refusal:
            return refusals.refusal_body(refusal)
        del terms["action"]
        return partial(operation, **terms)


@extend_schema_field(PolymorphicProxySerializer("BatchResult", [OrderSerializer, refusals.RefusedSerializer], None))
class ResultField(serializers.Field[Any, Any, Any, Any]):
    def to_representation(self, value: models.Order | Refusal | dict[str, Any]) -> dict[str, Any]:
        if isinstance(value, Refusal):
            return refusals.refusal_body(value)
        return value if isinstance(value, dict) else _ORDER.to_representation(value)


class BatchSerializer(fields.Serializer):
    commands = fields.ListField(child=CommandField(), max_length=orders.MAX_BATCH)


class BatchResultsSerializer(fields.Serializer):
    results = serializers.ListField(child=ResultField())


@endpoint("POST", "orders/batch", roles=BROKERS, takes=BatchSerializer, reply=BatchResultsSerializer)
def run_batch(request: ApiRequest) -> dict[str, Any]:
    """Place, modify and cancel up to 1,000 orders.

    Each command stands alone and gets its order or its refusal; all commit together.
    """
    commands = request.data["commands"]
    well_formed = [partial(command, by=request.user) for command in commands if callable(command)]
    done = iter(orders.run_batch(by=request.user, batch=well_formed))
    return {"results": [next(done) if callable(command) else command for command in commands]}
