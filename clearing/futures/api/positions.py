"""Positions, margins and deliveries. A member gets its own, and the staff everybody's."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from clearing.access import READERS
from clearing.futures import models
from clearing.futures.queries import positions
from exchange.markets.reference import Reference
from exchange.rules import margin
from exchange.sequencer import clock
from exchange.web.api import ApiRequest, fields, list_endpoint


class PositionFilterSerializer(fields.Serializer):
    member = fields.CodeField(required=False)
    account = fields.CodeField(required=False)
    instrument = fields.CodeField(required=False)


class HeldPositionFilterSerializer(PositionFilterSerializer):
    flat = serializers.BooleanField(required=False, help_text="Also closed positions, whose gain awaits delivery.")


class FuturesPositionSerializer(fields.Serializer):
    member = serializers.CharField()
    account = serializers.CharField()
    instrument = serializers.CharField()
    net = serializers.IntegerField(help_text="Contracts. Negative for a short.")
    settlement_price = fields.PriceField(source="price_grosze", help_text="Before the first, the reference price.")
    value = fields.MoneyField(source="value_grosze")
    gain = fields.MoneyField(source="gain_grosze", help_text="Negative for a loss.")


def _matches(position: margin.Position, wanted: dict[str, Any]) -> bool:
    return all(getattr(position, name) == value for name, value in wanted.items())


@list_endpoint(
    "positions", roles=READERS, takes=HeldPositionFilterSerializer, reply=FuturesPositionSerializer, tag="futures"
)
def list_positions(request: ApiRequest) -> list[margin.Position]:
    """Open futures positions, with their gain or loss."""
    flat = request.data.pop("flat", False)
    held = positions.positions(Reference(), member=request.user.member_id)
    return [position for position in held if (position.net or flat) and _matches(position, request.data)]


class MarginStandingSerializer(fields.Serializer):
    member = serializers.CharField()
    cash = fields.MoneyField(source="cash_grosze")
    margin = fields.MoneyField(source="margin_grosze", help_text="As the last clearing run set it.")
    limit = fields.MoneyField(source="limit_grosze")
    gain = fields.MoneyField(source="needed.gain_grosze", help_text="Of all undelivered futures trades together.")
    needed_for_positions = fields.MoneyField(source="needed.for_positions_grosze")
    needed_for_loss = fields.MoneyField(source="needed.for_loss_grosze")
    needed = fields.MoneyField(source="needed.total_grosze", help_text="What a clearing run would set now.")


@list_endpoint("margins", roles=READERS, reply=MarginStandingSerializer, tag="futures")
def list_margins(request: ApiRequest) -> list[positions.MarginSummary]:
    """The margin that is set, and what the present positions need."""
    return positions.margin_summaries(Reference(), clock.today(), request.user.member_id)


class DeliveryObligationSerializer(fields.Serializer):
    member = serializers.CharField(source="position.member")
    account = serializers.CharField(source="position.account")
    instrument = serializers.CharField(source="position.instrument")
    delivery_at = fields.MomentField()
    rights = serializers.IntegerField(source="position.rights_to_deliver", help_text="Of PMOZE_A, to be delivered.")
    available = serializers.IntegerField()
    missing = serializers.IntegerField()


@list_endpoint(
    "delivery-obligations",
    roles=READERS,
    takes=PositionFilterSerializer,
    reply=DeliveryObligationSerializer,
    tag="futures",
)
def list_delivery_obligations(request: ApiRequest) -> list[positions.Obligation]:
    """Shorts in a series that is close to expiry, with the rights that they lack."""
    owed = positions.obligations(Reference(), clock.today(), request.user.member_id)
    return [obligation for obligation in owed if _matches(obligation.position, request.data)]


class DeliveredPositionSerializer(fields.Serializer):
    id = serializers.IntegerField()
    at = fields.MomentField()
    member = serializers.CharField(source="member_id")
    account = serializers.CharField(source="account_id")
    instrument = serializers.CharField(source="instrument_id")
    net = serializers.IntegerField()
    settlement_price = fields.PriceField(source="price_grosze")
    gain = fields.MoneyField(source="gain_grosze", help_text="Posted to cash. Negative for a loss.")


@list_endpoint(
    "delivered-positions",
    roles=READERS,
    takes=PositionFilterSerializer,
    reply=DeliveredPositionSerializer,
    tag="futures",
)
def list_delivered_positions(request: ApiRequest) -> QuerySet[models.DeliveredPosition]:
    """What each account's position came to when its series was delivered."""
    return positions.delivered(request.user.member_id).filter(**request.data)
