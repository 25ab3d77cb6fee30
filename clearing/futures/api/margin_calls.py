"""Margin calls and close-out orders."""

from django.db.models import QuerySet
from rest_framework import serializers

from clearing.access import READERS
from clearing.futures import models
from clearing.futures.operations import close_outs
from clearing.futures.queries import margin_calls
from exchange.members.roles import CONTROL
from exchange.rules.orders import Side
from exchange.trading.api.serializers import OrderSerializer
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint


class MarginCallSerializer(fields.Serializer):
    id = serializers.IntegerField()
    member = serializers.CharField(source="member_id")
    status = fields.ChoiceField(models.MarginCall.Status.values)
    called_at = fields.MomentField()
    deadline = fields.MomentField()
    met_at = fields.MomentField(allow_null=True)
    called = fields.MoneyField(source="called_grosze", help_text="What was missing when the call was made.")
    missing = fields.MoneyField(source="missing_grosze")


class MarginCallFilterSerializer(fields.Serializer):
    member = fields.CodeField(required=False)
    status = fields.ChoiceField(models.MarginCall.Status.values, required=False)


@list_endpoint(
    "margin-calls", roles=READERS, takes=MarginCallFilterSerializer, reply=MarginCallSerializer, tag="futures"
)
def list_margin_calls(request: ApiRequest) -> QuerySet[models.MarginCall]:
    """A member's margin calls, or all of them for the staff."""
    return margin_calls.seen_by(request.user).filter(**request.data)


@endpoint("GET", "margin-calls/<int:id>", roles=READERS, reply=MarginCallSerializer, tag="futures")
def get_margin_call(request: ApiRequest, id: int) -> models.MarginCall:
    """One margin call."""
    return margin_calls.margin_call_of(request.user, id)


class NewCloseOutSerializer(fields.Serializer):
    instrument = fields.CodeField()
    account = fields.CodeField(required=False, help_text="By default, the member's own.")
    side = fields.ChoiceField(Side)
    quantity = fields.QuantityField()
    price = fields.PriceField(source="price_grosze")
    validity = fields.ChoiceField(close_outs.VALIDITIES, required=False, help_text="By default, `fak`.")
    reason = fields.ReasonField()


class CloseOutSerializer(fields.Serializer):
    margin_call = serializers.IntegerField(source="call_id")
    reason = serializers.CharField()
    order = OrderSerializer()


@list_endpoint("margin-calls/<int:id>/close-outs", roles=READERS, reply=CloseOutSerializer, tag="futures")
def list_close_outs(request: ApiRequest, id: int) -> QuerySet[models.CloseOut]:
    """The orders placed in the member's name under a margin call."""
    return margin_calls.close_outs(margin_calls.margin_call_of(request.user, id))


@endpoint(
    "POST",
    "margin-calls/<int:id>/close-outs",
    roles=CONTROL,
    takes=NewCloseOutSerializer,
    reply=CloseOutSerializer,
    status=201,
    tag="futures",
)
def place_close_out(request: ApiRequest, id: int) -> models.CloseOut:
    """Place an order in the name of a member whose call is overdue.

    It may only reduce the member's obligations.
    """
    return close_outs.place_close_out(by=request.user, call_id=id, **request.data)


class CloseOutWithdrawalSerializer(fields.Serializer):
    reason = fields.ReasonField()


@endpoint(
    "POST",
    "close-outs/<int:id>/withdraw",
    roles=CONTROL,
    takes=CloseOutWithdrawalSerializer,
    reply=CloseOutSerializer,
    tag="futures",
)
def withdraw_close_out(request: ApiRequest, id: int) -> models.CloseOut:
    """Take a close-out order off the market, by the order's id."""
    return close_outs.withdraw_close_out(by=request.user, order_id=id, **request.data)
