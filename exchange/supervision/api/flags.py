"""What surveillance has flagged."""

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members import roles
from exchange.members.language import translate
from exchange.supervision import models
from exchange.supervision.operations import flags as operations
from exchange.supervision.queries import flags
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint

_TAG = "supervision"


class FlagSerializer(fields.Serializer):
    id = serializers.IntegerField()
    kind = fields.ChoiceField(models.Flag.Kind.values)
    day = fields.DayField()
    instrument = serializers.CharField(source="instrument_id")
    subject = serializers.CharField(help_text="By kind: the member, the trade, the deal or the position's holder.")
    member = serializers.CharField(source="member_id", help_text="The buyer, where there are two parties.")
    counterparty = serializers.CharField(source="counterparty_id", allow_null=True)
    summary = serializers.SerializerMethodField()
    status = fields.ChoiceField(models.Flag.Status.values)
    finding = fields.OptionalTextField()
    raised_at = fields.MomentField()
    closed_at = fields.MomentField(allow_null=True)

    def get_summary(self, flag: models.Flag) -> str:
        return translate(flags.summary(flag))


class FlagFilterSerializer(fields.Serializer):
    kind = fields.ChoiceField(models.Flag.Kind.values, required=False)
    status = fields.ChoiceField(models.Flag.Status.values, required=False)
    instrument = fields.CodeField(required=False)
    day = fields.DayField(required=False)


class FlagFindingSerializer(fields.Serializer):
    finding = fields.ReasonField()


@list_endpoint("flags", roles=roles.OVERSIGHT, takes=FlagFilterSerializer, reply=FlagSerializer, tag=_TAG)
def list_flags(request: ApiRequest) -> QuerySet[models.Flag]:
    """What surveillance has flagged."""
    return flags.flags().filter(**request.data)


@endpoint(
    "POST", "flags/<int:id>/close", roles=roles.CONTROL, takes=FlagFindingSerializer, reply=FlagSerializer, tag=_TAG
)
def close_flag(request: ApiRequest, id: int) -> models.Flag:
    """Close a flag with the finding of its review."""
    return operations.close_flag(by=request.user, flag_id=id, **request.data)
