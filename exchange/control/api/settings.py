"""The market settings."""

from typing import Any

from rest_framework import serializers

from exchange.control import labels, queries
from exchange.control.api.serializers import ControlReasonSerializer
from exchange.control.models import SettingChange
from exchange.control.operations import settings
from exchange.markets.parameters import Measure
from exchange.members import roles
from exchange.sequencer import clock
from exchange.web.api import ApiRequest, Rows, endpoint, fields, list_endpoint

_VALUE = "By the measure: percent or PLN as `15.00`, a time of day as `14:30`, minutes or a count as `5`."


class MarketSettingSerializer(fields.Serializer):
    key = serializers.CharField()
    name = serializers.CharField()
    measure = fields.ChoiceField(Measure)
    value = serializers.CharField(help_text=f"In force today. {_VALUE}")
    lowest = serializers.CharField()
    highest = serializers.CharField()
    next_value = serializers.CharField(allow_null=True)
    next_from = fields.DayField(allow_null=True)


class NewSettingValueSerializer(ControlReasonSerializer):
    value = fields.TextField(max_length=24, help_text=_VALUE)
    holds_from = fields.DayField()


class DatedSettingValueSerializer(NewSettingValueSerializer):
    id = serializers.IntegerField()
    key = serializers.CharField()
    at = fields.MomentField()
    replaced_at = fields.MomentField(allow_null=True, help_text="When it was withdrawn, or replaced for its date.")


def _setting(setting: queries.Setting) -> dict[str, Any]:
    parameter = setting.parameter
    coming = setting.next_change
    values = {"value": setting.value, "lowest": parameter.lowest, "highest": parameter.highest}
    return {
        "key": parameter.key,
        "name": parameter.label,
        "measure": parameter.measure,
        "next_value": coming and labels.as_text(parameter, coming.value),
        "next_from": coming and coming.holds_from,
        **{name: labels.as_text(parameter, value) for name, value in values.items()},
    }


def _change(change: SettingChange) -> dict[str, Any]:
    return vars(change) | {"value": labels.as_text(queries.parameter(change.key), change.value)}


@list_endpoint("settings", roles=roles.SIGNED_IN, reply=MarketSettingSerializer)
def list_market_settings(request: ApiRequest) -> Rows:
    """Every setting, with its next change."""
    return Rows(list(queries.settings(clock.today()).values()), _setting)


@list_endpoint("settings/<code:key>/changes", roles=roles.SIGNED_IN, reply=DatedSettingValueSerializer)
def list_setting_changes(request: ApiRequest, key: str) -> Rows:
    """A setting's history."""
    return Rows(queries.setting_changes(queries.parameter(key).key), _change)


@endpoint(
    "POST",
    "settings/<code:key>/changes",
    roles=roles.BOARD,
    takes=NewSettingValueSerializer,
    reply=DatedSettingValueSerializer,
    status=201,
)
def change_market_setting(request: ApiRequest, key: str) -> dict[str, Any]:
    """Give a setting a value from a date.

    After the exchange's first trade, the date is at least 14 days ahead.
    """
    value = labels.from_text(queries.parameter(key), request.data.pop("value"))
    return _change(settings.change_setting(by=request.user, key=key, value=value, **request.data))


@endpoint(
    "POST",
    "setting-changes/<int:id>/withdraw",
    roles=roles.BOARD,
    takes=ControlReasonSerializer,
    reply=DatedSettingValueSerializer,
    tag="settings",
)
def withdraw_setting_change(request: ApiRequest, id: int) -> dict[str, Any]:
    """Take back a change that does not hold yet."""
    return _change(settings.withdraw_setting_change(by=request.user, change_id=id, **request.data))
