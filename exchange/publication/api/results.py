"""Results."""

from datetime import date
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from exchange.members.roles import ANYONE
from exchange.publication import models, queries
from exchange.rules.units import hundredths
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint


class ResultSerializer(fields.Serializer):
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
    imported = serializers.BooleanField(help_text="From before this exchange. A figure that was not given is zero.")
    change_percent = serializers.SerializerMethodField(help_text="Against the last earlier day that has a price.")

    @extend_schema_field({"type": "string", "nullable": True, "example": "-1.25"})
    def get_change_percent(self, result: models.Result) -> str | None:
        change = queries.change_bp(result)
        return None if change is None else hundredths(change)


@list_endpoint("results/<str:day>", roles=ANYONE, reply=ResultSerializer)
def list_results(request: ApiRequest, day: date) -> list[models.Result]:
    """A day's public results."""
    return queries.results_of(day)


@list_endpoint("results/<str:day>/versions", roles=ANYONE, reply=ResultSerializer)
def list_result_versions(request: ApiRequest, day: date) -> list[models.Result]:
    """A day's public results, together with the versions that corrections replaced."""
    return queries.versions_of(day)


class PublishedHeadSerializer(fields.Serializer):
    seq = serializers.IntegerField()
    hash = serializers.CharField()
    at = fields.MomentField()
    final = serializers.BooleanField(help_text="False until the day is over: the entry that published its last result.")


class ResultsDaySerializer(fields.Serializer):
    date = fields.DayField()
    previous = fields.DayField(allow_null=True, help_text="The nearest earlier day with results.")
    next = fields.DayField(allow_null=True)
    journal = PublishedHeadSerializer(allow_null=True, help_text="The journal's last entry of the day.")


@endpoint("GET", "results/<str:day>/summary", roles=ANYONE, reply=ResultsDaySerializer)
def get_results_summary(request: ApiRequest, day: date) -> dict[str, Any]:
    """The day's last journal hash, and the neighbouring days with results."""
    previous, following = queries.neighbours(day)
    return {"date": day, "previous": previous, "next": following, "journal": queries.journal_head(day)}
