"""Results."""

from datetime import date

from rest_framework import serializers

from exchange.members.roles import ANYONE
from exchange.publication import models, queries
from exchange.web.api import Call, fields, listing


class Result(fields.Shape):
    date = fields.DayField(source="day")
    instrument = serializers.CharField(source="instrument_id")
    segment = fields.ChoiceField(models.Segment.values)
    index_name = fields.OptionalTextField()
    index = fields.PriceField(source="index_grosze", allow_null=True)
    auction_price = fields.PriceField(source="auction_price_grosze", allow_null=True)
    min_price = fields.PriceField(source="min_price_grosze", allow_null=True)
    max_price = fields.PriceField(source="max_price_grosze", allow_null=True)
    volume = serializers.IntegerField()
    value = fields.MoneyField(source="value_grosze")
    trades = serializers.IntegerField()
    cleared_trades = serializers.IntegerField()
    uncleared_trades = serializers.IntegerField()
    settlement_price = fields.PriceField(source="settlement_price_grosze", allow_null=True)
    settlement_method = serializers.IntegerField(allow_null=True)
    version = serializers.IntegerField(help_text="Above 1 for a correction.")
    correction = fields.OptionalTextField()
    published_at = fields.MomentField()
    superseded_at = fields.MomentField(allow_null=True)


@listing("results/<str:day>", roles=ANYONE, reply=Result)
def list_results(call: Call, day: date) -> list[models.Result]:
    """A day's public results."""
    return queries.results_of(day)
