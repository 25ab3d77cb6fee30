"""Orders as the API takes and gives them."""

from datetime import date, datetime
from typing import Any

from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from exchange.rules import orders
from exchange.rules.checks import require_price
from exchange.rules.orders import Direction, Side, Status, Validity, Watch
from exchange.trading.models.particulars import PARTICULAR_LENGTH
from exchange.web.api import fields


@extend_schema_field({"type": "string", "description": "A date for `gtd`, a date and time for `timed`."})
class UntilField(serializers.Field[Any, Any, str, Any]):
    _day, _moment = fields.DayField(), fields.MomentField()

    def to_internal_value(self, data: object) -> date | datetime:
        return (self._moment if ":" in str(data) else self._day).to_internal_value(data)

    def to_representation(self, value: date | datetime) -> str:
        return self._moment.to_representation(value) if isinstance(value, datetime) else value.isoformat()


class Trigger(fields.Shape):
    instrument = fields.CodeField()
    on = fields.ChoiceField(Watch)
    when = fields.ChoiceField(Direction)
    price = fields.PriceField(source="price_grosze")

    def validate(self, attrs: dict[str, Any]) -> orders.Trigger:
        return orders.Trigger(**attrs)


class Particulars(fields.Shape):
    """The regulatory fields of RIF and RTPM. What is left out comes from the broker's defaults."""

    client = fields.TextField(max_length=PARTICULAR_LENGTH, required=False)
    non_executing_broker = fields.TextField(max_length=PARTICULAR_LENGTH, required=False, allow_blank=True)
    investment_decision = fields.TextField(max_length=PARTICULAR_LENGTH, required=False)
    execution = fields.TextField(max_length=PARTICULAR_LENGTH, required=False)
    hedging_code = fields.TextField(max_length=PARTICULAR_LENGTH, required=False, allow_blank=True)


class NewOrder(fields.Shape):
    instrument = fields.CodeField()
    account = fields.CodeField(required=False, allow_null=True)
    side = fields.ChoiceField(Side)
    quantity = fields.QuantityField()
    price = fields.PriceField(source="price_grosze", allow_null=True, default=None)
    validity = fields.ChoiceField(Validity)
    until = UntilField(required=False, allow_null=True)
    local = fields.BooleanField(required=False)
    trigger = Trigger(required=False, allow_null=True)
    particulars = Particulars(source="stated", required=False, allow_null=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        require_price(attrs["validity"], attrs["price_grosze"])
        return attrs


class OrderChange(fields.Shape):
    quantity = fields.QuantityField(required=False, help_text="The new total, with what is filled.")
    price = fields.PriceField(source="price_grosze", required=False, allow_null=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs.keys() & {"quantity", "price_grosze"}:
            raise serializers.ValidationError(gettext("Give a new quantity, a new price or both."))
        return attrs


class Order(fields.Shape):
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
    trigger = Trigger(allow_null=True)
    particulars = Particulars(allow_null=True)
    close_out = serializers.BooleanField()
    status = fields.ChoiceField(Status)
    reason = fields.OptionalTextField(help_text="Why it was removed, or why the exchange cancelled or suspended it.")
    priority = serializers.IntegerField(help_text="Its time: at one price, the lower number executes first.")
    placed_at = fields.MomentField()
    changed_at = fields.MomentField()
