"""Margin calls and close-out orders."""

from django.db.models import QuerySet
from rest_framework import serializers

from clearing.access import READERS
from clearing.futures import models
from clearing.futures.operations import close_outs
from clearing.futures.queries import calls
from exchange.members.roles import CONTROL
from exchange.rules.orders import Side
from exchange.trading.api.shapes import Order
from exchange.web.api import Call, endpoint, fields, listing


class MarginCall(fields.Shape):
    id = serializers.IntegerField()
    member = serializers.CharField(source="member_id")
    status = fields.ChoiceField(models.MarginCall.Status.values)
    called_at = fields.MomentField()
    deadline = fields.MomentField()
    met_at = fields.MomentField(allow_null=True)
    called = fields.MoneyField(source="called_grosze", help_text="What was missing when the call was made.")
    missing = fields.MoneyField(source="missing_grosze")


class MarginCallFilter(fields.Shape):
    member = fields.CodeField(required=False)
    status = fields.ChoiceField(models.MarginCall.Status.values, required=False)


@listing("margin-calls", roles=READERS, takes=MarginCallFilter, reply=MarginCall, tag="futures")
def list_margin_calls(call: Call) -> QuerySet[models.MarginCall]:
    """A member's margin calls, or all of them for the staff."""
    return calls.seen_by(call.user).filter(**call.data)


@endpoint("GET", "margin-calls/<int:id>", roles=READERS, reply=MarginCall, tag="futures")
def get_margin_call(call: Call, id: int) -> models.MarginCall:
    """One margin call."""
    return calls.call_of(call.user, id)


class NewCloseOut(fields.Shape):
    instrument = fields.CodeField()
    account = fields.CodeField(required=False, help_text="By default, the member's own.")
    side = fields.ChoiceField(Side)
    quantity = fields.QuantityField()
    price = fields.PriceField(source="price_grosze")
    validity = fields.ChoiceField(close_outs.VALIDITIES, required=False, help_text="By default, `fak`.")
    reason = fields.ReasonField()


class CloseOut(fields.Shape):
    margin_call = serializers.IntegerField(source="call_id")
    reason = serializers.CharField()
    order = Order()


@listing("margin-calls/<int:id>/close-outs", roles=READERS, reply=CloseOut, tag="futures")
def list_close_outs(call: Call, id: int) -> QuerySet[models.CloseOut]:
    """The orders placed in the member's name under a margin call."""
    return calls.close_outs(calls.call_of(call.user, id))


@endpoint(
    "POST",
    "margin-calls/<int:id>/close-outs",
    roles=CONTROL,
    takes=NewCloseOut,
    reply=CloseOut,
    status=201,
    tag="futures",
)
def place_close_out(call: Call, id: int) -> models.CloseOut:
    """Place an order in the name of a member whose call is overdue.

    It may only reduce the member's obligations.
    """
    return close_outs.place_close_out(by=call.user, call_id=id, **call.data)


class CloseOutWithdrawal(fields.Shape):
    reason = fields.ReasonField()


@endpoint(
    "POST", "close-outs/<int:id>/withdraw", roles=CONTROL, takes=CloseOutWithdrawal, reply=CloseOut, tag="futures"
)
def withdraw_close_out(call: Call, id: int) -> models.CloseOut:
    """Take a close-out order off the market, by the order's id."""
    return close_outs.withdraw_close_out(by=call.user, order_id=id, **call.data)
