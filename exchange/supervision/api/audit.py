"""The journal, all members' orders, and the supervisor's export."""

from django.db.models import QuerySet
from django.http import HttpResponseBase
from rest_framework import serializers

from exchange.markets.models import Entry
from exchange.members import roles
from exchange.rules.units import MAX_ID
from exchange.supervision import order_records, wording
from exchange.supervision.queries import journal
from exchange.trading.api.orders import OrderFilter
from exchange.trading.api.shapes import Order
from exchange.trading.models import Order as StoredOrder
from exchange.web import exports
from exchange.web.api import Call, Download, endpoint, fields, listing

_TAG = "supervision"


class RecordFilter(fields.Shape):
    member = fields.CodeField(required=False)
    instrument = fields.CodeField(required=False)
    order = serializers.IntegerField(min_value=1, max_value=MAX_ID, required=False)
    since = fields.MomentField(required=False)
    until = fields.MomentField(required=False, help_text="Excluded.")


class JournalFilter(RecordFilter):
    kind = fields.TextField(max_length=48, required=False, help_text="Such as `order.placed`, or a family: `order`.")
    author = fields.TextField(max_length=254, required=False, help_text="An e-mail address, or `timetable`.")


class OrderRecordQuery(RecordFilter):
    format = fields.ChoiceField(exports.FORMATS, default="csv")


class JournalEntry(fields.Shape):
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
        return ": ".join(filter(None, [wording.event(entry.kind), wording.details(entry)]))


@listing("journal", roles=roles.OVERSIGHT, takes=JournalFilter, reply=JournalEntry, tag=_TAG)
def search_journal(call: Call) -> QuerySet[Entry]:
    """Search the journal."""
    return journal.search(**call.data)


@endpoint("GET", "order-records", roles=roles.OVERSIGHT, takes=OrderRecordQuery, reply=Download, tag=_TAG)
def export_order_records(call: Call) -> HttpResponseBase:
    """Every order event as a file, with refused orders, the regulatory fields, and UTC times to the microsecond."""
    return order_records.export(**call.data)


class AllOrdersFilter(OrderFilter):
    member = fields.CodeField(required=False)


@listing("all-orders", roles=roles.OVERSIGHT, takes=AllOrdersFilter, reply=Order, tag=_TAG)
def list_all_orders(call: Call) -> QuerySet[StoredOrder]:
    """Every member's orders."""
    return StoredOrder.objects.filter(**call.data)
