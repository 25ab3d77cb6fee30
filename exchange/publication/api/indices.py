"""Indices over time."""

from rest_framework import serializers

from exchange.markets.models import Instrument
from exchange.members.roles import ANYONE, BOARD
from exchange.publication import history, models, queries
from exchange.publication.api.results import Result
from exchange.publication.operations import past
from exchange.web.api import Call, endpoint, fields, listing


class IndexStanding(fields.Shape):
    name = serializers.CharField(source="series.name", help_text="For a futures series, its code.")
    instrument = serializers.CharField(source="series.instrument.code")
    segment = fields.ChoiceField(models.Segment.values, source="series.segment")
    latest = Result(source="result", allow_null=True, help_text="The last day that has a price.")


@listing("indices", roles=ANYONE, reply=IndexStanding)
def list_indices(call: Call) -> list[history.Standing]:
    """Every index and futures series, with its latest value."""
    return history.standings(Instrument.objects.all())


class IndexRange(fields.Shape):
    since = fields.DayField(required=False)
    until = fields.DayField(required=False)


@listing("indices/<code:name>/history", roles=ANYONE, takes=IndexRange, reply=Result)
def list_index_history(call: Call, name: str) -> history.ByDay:
    """The days on which an index has a value."""
    return history.ByDay(queries.with_previous(history.series_named(name).results(**call.data)))


class MeanRange(IndexRange):
    period = fields.ChoiceField(["month", "year"], default="month")


class WeightedMean(fields.Shape):
    starts = fields.DayField(help_text="The period's first date.")
    mean = fields.PriceField(source="mean_grosze")
    min_price = fields.PriceField(source="low_grosze", allow_null=True)
    max_price = fields.PriceField(source="high_grosze", allow_null=True)
    volume = serializers.IntegerField()
    value = fields.MoneyField(source="value_grosze")
    trades = serializers.IntegerField()
    days = serializers.IntegerField()
    imported_days = serializers.IntegerField()


@listing("indices/<code:name>/means", roles=ANYONE, takes=MeanRange, reply=WeightedMean)
def list_index_means(call: Call, name: str) -> list[history.Mean]:
    """Monthly or yearly volume-weighted means.

    A period that the dates touch is taken whole.
    """
    return history.means(history.series_named(name), **call.data)


class PastIndexRow(fields.Shape):
    date = fields.DayField(source="day")
    instrument = fields.CodeField()
    segment = fields.ChoiceField(models.Segment.values)
    index = fields.PriceField(source="index_grosze")
    volume = fields.QuantityField(required=False, allow_null=True)
    value = fields.MoneyField(source="value_grosze", lowest=0, required=False, allow_null=True)


class PastIndexRows(fields.Shape):
    rows = fields.ListField(child=PastIndexRow(), min_length=1, max_length=5000)
    reason = fields.ReasonField(required=False, help_text="Where the figures come from.")


class PastIndicesLoaded(fields.Shape):
    count = serializers.IntegerField()
    first_day = fields.DayField()
    last_day = fields.DayField()


@endpoint("POST", "indices/past-values", roles=BOARD, takes=PastIndexRows, reply=PastIndicesLoaded, status=201)
def load_past_index_values(call: Call) -> past.Loaded:
    """Load index values of days before the exchange's first result, all or none."""
    rows = [past.PastIndex(**row) for row in call.data["rows"]]
    return past.load_past_indices(by=call.user, rows=rows, reason=call.data.get("reason", ""))
