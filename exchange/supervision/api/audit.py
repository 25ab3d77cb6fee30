"""The journal, all members' orders, and the supervisor's export."""

from django.db.models import QuerySet
from django.http import HttpResponseBase
from rest_framework import serializers

from exchange.members import roles
from exchange.rules.units import MAX_ID
from exchange.sequencer.models import Entry
from exchange.supervision.labels import journal as journal_labels
from exchange.supervision.queries import journal, order_records, records
from exchange.trading.api.orders import OrderFilterSerializer
from exchange.trading.api.serializers import OrderSerializer
from exchange.trading.models import Order as StoredOrder
from exchange.web import exports
from exchange.web.api import ApiRequest, Download, endpoint, fields, list_endpoint

_TAG = "supervision"


class RecordFilterSerializer(fields.Serializer):
    member = fields.CodeField(required=False)
    instrument = fields.CodeField(required=False)
    order = serializers.IntegerField(min_value=1, max_value=MAX_ID, required=False)
    since = fields.MomentField(required=False)
    until = fields.MomentField(required=False, help_text="Excluded.")


class JournalFilterSerializer(RecordFilterSerializer):
    kind = fields.TextField(max_length=48, required=False, help_text="Such as `order.placed`, or a family: `order`.")
    author = fields.TextField(max_length=254, required=False, help_text="An e-mail address, or `timetable`.")


class OrderRecordQuerySerializer(RecordFilterSerializer):
    format = fields.ChoiceField(exports.FORMATS, default="csv")


class JournalEntrySerializer(fields.Serializer):
    seq = serializers.IntegerField()
    at = fields.MomentField()
    kind = serializers.CharField()
    author = serializers.CharField()
    member = fields.OptionalTextField()
    instrument = fields.OptionalTextField()
    order = serializers.IntegerField(allow_null=True)
    text = serializers.SerializerMethodField(help_text="The entry in words.")
    data = serializers.JSONField(help_text="As it is hashed: money in grosze, times in UTC.")  # type: ignore[assignment]
    hash = serializers.CharField()

    def get_text(self, entry: Entry) -> str:
        return ": ".join(filter(None, [journal_labels.event(entry.kind), journal_labels.details(entry)]))


@list_endpoint("journal", roles=roles.OVERSIGHT, takes=JournalFilterSerializer, reply=JournalEntrySerializer, tag=_TAG)
def search_journal(request: ApiRequest) -> QuerySet[Entry]:
    """Search the journal."""
    return journal.search(**request.data)


@endpoint("GET", "order-records", roles=roles.OVERSIGHT, takes=OrderRecordQuerySerializer, reply=Download, tag=_TAG)
def export_order_records(request: ApiRequest) -> HttpResponseBase:
    """Every order event as a file, with refused orders, the regulatory fields, and UTC times to the microsecond."""
    return order_records.export(**request.data)


class AllOrdersFilterSerializer(OrderFilterSerializer):
    member = fields.CodeField(required=False)


@list_endpoint("all-orders", roles=roles.OVERSIGHT, takes=AllOrdersFilterSerializer, reply=OrderSerializer, tag=_TAG)
def list_all_orders(request: ApiRequest) -> QuerySet[StoredOrder]:
    """Every member's orders."""
    return records.all_orders().select_related(None).filter(**request.data)
