"""Positions, margins and deliveries. A member gets its own, and the staff everybody's."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from clearing.access import READERS
from clearing.futures import models
from clearing.futures.queries import positions
from exchange.markets import clock
from exchange.markets.reference import Reference
from exchange.rules import margin
from exchange.web.api import Call, fields, listing


class PositionFilter(fields.Shape):
    member = fields.CodeField(required=False)
    account = fields.CodeField(required=False)
    instrument = fields.CodeField(required=False)


class HeldPositionFilter(PositionFilter):
    flat = serializers.BooleanField(required=False, help_text="Also closed positions, whose gain awaits delivery.")


class FuturesPosition(fields.Shape):
    member = serializers.CharField()
    account = serializers.CharField()
    instrument = serializers.CharField()
    net = serializers.IntegerField(help_text="Contracts. Negative for a short.")
    settlement_price = fields.PriceField(source="price_grosze", help_text="Before the first, the reference price.")
    value = fields.MoneyField(source="value_grosze")
    gain = fields.MoneyField(source="gain_grosze", help_text="Negative for a loss.")


def _matches(position: margin.Position, wanted: dict[str, Any]) -> bool:
    return all(getattr(position, name) == value for name, value in wanted.items())


@listing("positions", roles=READERS, takes=HeldPositionFilter, reply=FuturesPosition, tag="futures")
def list_positions(call: Call) -> list[margin.Position]:
    """Open futures positions, with their gain or loss."""
    flat = call.data.pop("flat", False)
    held = positions.positions(Reference(), member=call.user.member_id)
    return [position for position in held if (position.net or flat) and _matches(position, call.data)]


class MarginStanding(fields.Shape):
    member = serializers.CharField()
    cash = fields.MoneyField(source="cash_grosze")
    margin = fields.MoneyField(source="margin_grosze", help_text="As the last clearing run set it.")
    limit = fields.MoneyField(source="limit_grosze")
    gain = fields.MoneyField(source="needed.gain_grosze", help_text="Of all undelivered futures trades together.")
    needed_for_positions = fields.MoneyField(source="needed.for_positions_grosze")
    needed_for_loss = fields.MoneyField(source="needed.for_loss_grosze")
    needed = fields.MoneyField(source="needed.total_grosze", help_text="What a clearing run would set now.")


@listing("margins", roles=READERS, reply=MarginStanding, tag="futures")
def list_margins(call: Call) -> list[positions.MarginStanding]:
    """The margin that is set, and what the present positions need."""
    return positions.margin_standings(Reference(), clock.today(), call.user.member_id)


class DeliveryObligation(fields.Shape):
    member = serializers.CharField(source="position.member")
    account = serializers.CharField(source="position.account")
    instrument = serializers.CharField(source="position.instrument")
    delivery_at = fields.MomentField()
    rights = serializers.IntegerField(source="position.rights_to_deliver", help_text="Of PMOZE_A, to be delivered.")
    available = serializers.IntegerField()
    missing = serializers.IntegerField()


@listing("delivery-obligations", roles=READERS, takes=PositionFilter, reply=DeliveryObligation, tag="futures")
def list_delivery_obligations(call: Call) -> list[positions.Obligation]:
    """Shorts in a series that is close to expiry, with the rights that they lack."""
    owed = positions.obligations(Reference(), clock.today(), call.user.member_id)
    return [one for one in owed if _matches(one.position, call.data)]


class DeliveredPosition(fields.Shape):
    id = serializers.IntegerField()
    at = fields.MomentField()
    member = serializers.CharField(source="member_id")
    account = serializers.CharField(source="account_id")
    instrument = serializers.CharField(source="instrument_id")
    net = serializers.IntegerField()
    settlement_price = fields.PriceField(source="price_grosze")
    gain = fields.MoneyField(source="gain_grosze", help_text="Posted to cash. Negative for a loss.")


@listing("delivered-positions", roles=READERS, takes=PositionFilter, reply=DeliveredPosition, tag="futures")
def list_delivered_positions(call: Call) -> QuerySet[models.DeliveredPosition]:
    """What each account's position came to when its series was delivered."""
    return positions.delivered(call.user.member_id).filter(**call.data)
