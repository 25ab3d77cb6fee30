"""Serializers that several endpoints share."""

from rest_framework import serializers

from exchange.control.models import Request
from exchange.rules.markets import MARKETS
from exchange.web.api import fields


class ControlReasonSerializer(fields.Serializer):
    reason = fields.ReasonField()


class ControlNoteSerializer(fields.Serializer):
    reason = fields.ReasonField(required=False, allow_blank=True)


class ControlScopeSerializer(ControlReasonSerializer):
    market = fields.ChoiceField(MARKETS, required=False, allow_null=True)
    instrument = fields.CodeField(required=False, allow_null=True)


class LaterEndSerializer(ControlReasonSerializer):
    until = fields.MomentField()


class RequestToExchangeSerializer(fields.Serializer):
    id = serializers.IntegerField()
    at = fields.MomentField()
    market = fields.OptionalTextField()
    instrument = serializers.CharField(source="instrument_id", allow_null=True)
    reason = serializers.CharField()
    status = fields.ChoiceField(Request.Status.values)
    decided_at = fields.MomentField(allow_null=True)
    answer = fields.OptionalTextField()


class RequestToExchangeFilterSerializer(fields.Serializer):
    status = fields.ChoiceField(Request.Status.values, required=False)
