"""Indices over time."""

from rest_framework import serializers

from exchange.members.roles import ANYONE, BOARD
from exchange.publication import models, queries
from exchange.publication.api.results import ResultSerializer
from exchange.publication.operations import past
from exchange.publication.queries import history
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint


class IndexStandingSerializer(fields.Serializer):
    name = serializers.CharField(source="series.name", help_text="For a futures series, its code.")
    instrument = serializers.CharField(source="series.instrument.code")
    segment = fields.ChoiceField(models.Segment.values, source="series.segment")
    latest = ResultSerializer(source="result", allow_null=True, help_text="The last day that has a price.")


@list_endpoint("indices", roles=ANYONE, reply=IndexStandingSerializer)
def list_indices(request: ApiRequest) -> list[history.IndexSummary]:
    """Every index and futures series, with its latest value."""
    return history.index_summaries()


class IndexRangeSerializer(fields.Serializer):
    since = fields.DayField(required=False)
    until = fields.DayField(required=False)


@list_endpoint("indices/<code:name>/history", roles=ANYONE, takes=IndexRangeSerializer, reply=ResultSerializer)
def list_index_history(request: ApiRequest, name: str) -> history.ByDay:
    """The days on which an index has a value."""
    return history.ByDay(queries.with_previous(history.series_named(name).results(**request.data)))


class MeanRangeSerializer(IndexRangeSerializer):
    period = fields.ChoiceField(["month", "year"], default="month")


class WeightedMeanSerializer(fields.Serializer):
    starts = fields.DayField(help_text="The period's first date.")
    mean = fields.PriceField(source="mean_grosze")
    min_price = fields.PriceField(source="low_grosze", allow_null=True)
    max_price = fields.PriceField(source="high_grosze", allow_null=True)
    volume = serializers.IntegerField()
    value = fields.MoneyField(source="value_grosze")
    trades = serializers.IntegerField()
    days = serializers.IntegerField()
    imported_days = serializers.IntegerField()


@list_endpoint("indices/<code:name>/means", roles=ANYONE, takes=MeanRangeSerializer, reply=WeightedMeanSerializer)
def list_index_means(request: ApiRequest, name: str) -> list[history.Mean]:
    """Monthly or yearly volume-weighted means.

    A period that the dates touch is taken whole.
    """
    return history.means(history.series_named(name), **request.data)


class PastIndexRowSerializer(fields.Serializer):
    date = fields.DayField(source="day")
    instrument = fields.CodeField()
    segment = fields.ChoiceField(models.Segment.values)
    index = fields.PriceField(source="index_grosze")
    volume = fields.QuantityField(required=False, allow_null=True)
    value = fields.MoneyField(source="value_grosze", lowest=0, required=False, allow_null=True)


class PastIndexRowsSerializer(fields.Serializer):
    rows = fields.ListField(child=PastIndexRowSerializer(), min_length=1, max_length=5000)
    reason = fields.ReasonField(required=False, help_text="Where the figures come from.")


class PastIndicesLoadedSerializer(fields.Serializer):
    count = serializers.IntegerField()
    first_day = fields.DayField()
    last_day = fields.DayField()


@endpoint(
    "POST",
    "indices/past-values",
    roles=BOARD,
    takes=PastIndexRowsSerializer,
    reply=PastIndicesLoadedSerializer,
    status=201,
)
def load_past_index_values(request: ApiRequest) -> past.Loaded:
    """Load index values of days before the exchange's first result, all or none."""
    rows = [past.PastIndex(**row) for row in request.data["rows"]]
    return past.load_past_indices(by=request.user, rows=rows, reason=request.data.get("reason", ""))
