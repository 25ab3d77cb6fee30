"""Orders as the API takes and gives them."""

from datetime import date, datetime
from typing import Any

from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from exchange.rules import orders
from exchange.rules.orders import Direction, Side, Status, Validity, Watch
from exchange.rules.pre_trade import require_price
from exchange.trading.models.regulatory_fields import REGULATORY_FIELD_LENGTH
from exchange.web.api import fields


@extend_schema_field({"type": "string", "description": "A date for `gtd`, a date and time for `timed`."})
class UntilField(serializers.Field[Any, Any, str, Any]):
    _day = fields.DayField()
    _moment = fields.MomentField()

    def to_internal_value(self, data: object) -> date | datetime:
        return (self._moment if ":" in str(data) else self._day).to_internal_value(data)

    def to_representation(self, value: date | datetime) -> str:
        return self._moment.to_representation(value) if isinstance(value, datetime) else value.isoformat()


class TriggerSerializer(fields.Serializer):
    instrument = fields.CodeField()
    on = fields.ChoiceField(Watch)
    when = fields.ChoiceField(Direction)
    price = fields.PriceField(source="price_grosze")

    def validate(self, attrs: dict[str, Any]) -> orders.Trigger:
        return orders.Trigger(**attrs)


class ParticularsSerializer(fields.Serializer):
    """The regulatory fields of RIF and RTPM. What is left out comes from the broker's defaults."""

    client = fields.TextField(max_length=REGULATORY_FIELD_LENGTH, required=False)
    non_executing_broker = fields.TextField(max_length=REGULATORY_FIELD_LENGTH, required=False, allow_blank=True)
    investment_decision = fields.TextField(max_length=REGULATORY_FIELD_LENGTH, required=False)
    execution = fields.TextField(max_length=REGULATORY_FIELD_LENGTH, required=False)
    hedging_code = fields.TextField(max_length=REGULATORY_FIELD_LENGTH, required=False, allow_blank=True)


class NewOrderSerializer(fields.Serializer):
    instrument = fields.CodeField()
    account = fields.CodeField(required=False, allow_null=True)
    side = fields.ChoiceField(Side)
    quantity = fields.QuantityField()
    price = fields.PriceField(source="price_grosze", allow_null=True, default=None)
    validity = fields.ChoiceField(Validity)
    until = UntilField(required=False, allow_null=True)
    local = fields.BooleanField(required=False)
    trigger = TriggerSerializer(required=False, allow_null=True)
    particulars = ParticularsSerializer(source="stated", required=False, allow_null=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        require_price(attrs["validity"], attrs["price_grosze"])
        return attrs


class OrderChangeSerializer(fields.Serializer):
    quantity = fields.QuantityField(required=False, help_text="The new total, with what is filled.")
    price = fields.PriceField(source="price_grosze", required=False, allow_null=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs.keys() & {"quantity", "price_grosze"}:
            raise serializers.ValidationError(gettext("Give a new quantity, a new price or both."))
        return attrs


class OrderSerializer(fields.Serializer):
    id = serializers.IntegerField()
    instrument = serializers.CharField(source="instrument_id")
    member = serializers.CharField(source="member_id")
    account = serializers.CharField(source="account_id")
    broker = serializers.IntegerField(source="broker_id", help_text="The id of the user who entered it.")
    side = fields.ChoiceField(Side)
    quantity = serializers.IntegerField()
    filled = serializers.IntegerField()
    price = fields.PriceField(source="price_grosze", allow_null=True)
    validity = fields.ChoiceField(Validity)
    until = UntilField(allow_null=True)
    trigger = TriggerSerializer(allow_null=True)
    particulars = ParticularsSerializer(source="regulatory_fields", allow_null=True)
    close_out = serializers.BooleanField()
    status = fields.ChoiceField(Status)
    reason = fields.OptionalTextField(help_text="Why it was removed, or why the exchange cancelled or suspended it.")
    priority = serializers.IntegerField(help_text="Its time: at one price, the lower number executes first.")
    placed_at = fields.MomentField()
    changed_at = fields.MomentField()
