"""The series and their settlement prices."""

from datetime import date, datetime

from rest_framework import serializers

from clearing.futures.operations import prices
from clearing.futures.queries import series
from exchange.markets.reference import Reference
from exchange.members.roles import ANYONE, BOARD
from exchange.publication.models import Result
from exchange.publication.queries import restrictions
from exchange.sequencer import clock
from exchange.web.api import ApiRequest, Rows, endpoint, fields, list_endpoint


class FuturesSeriesSerializer(fields.Serializer):
    code = serializers.CharField()
    stage = fields.ChoiceField(series.Stage.values)
    first_day = fields.DayField()
    last_day = fields.DayField(help_text="The expiry day.")
    delivery_at = fields.MomentField()
    settlement_date = fields.DayField(source="price_day", allow_null=True)
    settlement_price = fields.PriceField(source="settlement_price_grosze", allow_null=True, help_text="The latest.")


@list_endpoint("futures-series", roles=ANYONE, reply=FuturesSeriesSerializer, tag="futures")
def list_futures_series(request: ApiRequest) -> list[series.Series]:
    """Past and present series, and the next two to be listed."""
    return series.calendar(Reference(), clock.now())


class StoredMomentField(fields.MomentField):
    def to_representation(self, value: datetime | str) -> str:
        return super().to_representation(datetime.fromisoformat(str(value)))


class SettlementSettingsSerializer(fields.Serializer):
    window_minutes = serializers.IntegerField()
    trades_in_window = serializers.IntegerField()
    trades_before_window = serializers.IntegerField()
    widest_spread_percent = fields.PercentField(source="widest_spread_bp")
    shortest_life_minutes = serializers.IntegerField()
    end_period_minutes = serializers.IntegerField()


class SettlementTradeSerializer(fields.Serializer):
    at = StoredMomentField()
    price = fields.PriceField(source="price_grosze")
    balancing = serializers.BooleanField(help_text="All trades of one balancing count as one.")


class SettlementOrderSerializer(fields.Serializer):
    price = fields.PriceField(source="price_grosze")
    start = StoredMomentField()
    end = StoredMomentField()


class SettlementPairSerializer(fields.Serializer):
    bid = SettlementOrderSerializer()
    ask = SettlementOrderSerializer()
    midpoint = serializers.CharField()
    spread_percent = serializers.CharField()


class SettlementRelatedSeriesSerializer(fields.Serializer):
    instrument = serializers.CharField()
    price = fields.PriceField(source="price_grosze")
    previous_price = fields.PriceField(source="previous_grosze")
    implied_price = serializers.CharField(source="implied")


class NewSettlementPriceSerializer(fields.Serializer):
    price = fields.PriceField(source="price_grosze")
    reason = fields.ReasonField(help_text="It is published.")


class SettlementReplacementSerializer(NewSettlementPriceSerializer):
    at = StoredMomentField()


class SettlementWorkingSerializer(fields.Serializer):
    """Intermediate figures are shown to six decimals. The price is made from the exact ones."""

    window_opens = StoredMomentField()
    closes = StoredMomentField()
    settings = SettlementSettingsSerializer()
    previous_price = fields.PriceField(source="previous_grosze")
    trades = SettlementTradeSerializer(many=True)
    mean = serializers.CharField(allow_null=True)
    pair = SettlementPairSerializer(allow_null=True)
    weight = serializers.CharField(allow_null=True, help_text="Of the mean. The pair's midpoint has the rest.")
    related = SettlementRelatedSeriesSerializer(many=True)
    starting_price = serializers.CharField(help_text="What the method gave.")
    closing_bid = fields.PriceField(source="closing_bid_grosze", allow_null=True)
    closing_ask = fields.PriceField(source="closing_ask_grosze", allow_null=True)
    closing_correction = fields.ChoiceField(["raised", "lowered"], allow_null=True)
    computed_price = fields.PriceField(source="computed_grosze", help_text="Before any replacement by the board.")
    replacement = SettlementReplacementSerializer(allow_null=True)


class SettlementPriceSerializer(fields.Serializer):
    date = fields.DayField(source="day")
    instrument = serializers.CharField(source="instrument_id")
    price = fields.PriceField(source="settlement_price_grosze")
    method = serializers.IntegerField(source="settlement_method")
    version = serializers.IntegerField(help_text="Above 1 for a correction.")
    correction = fields.OptionalTextField()
    published_at = fields.MomentField()
    working = SettlementWorkingSerializer(source="settlement_working")


class SettlementPriceFilterSerializer(fields.Serializer):
    instrument = fields.CodeField(required=False)
    since = fields.DayField(source="day__gte", required=False)
    until = fields.DayField(source="day__lte", required=False)


@list_endpoint(
    "settlement-prices",
    roles=ANYONE,
    takes=SettlementPriceFilterSerializer,
    reply=SettlementPriceSerializer,
    tag="futures",
)
def list_settlement_prices(request: ApiRequest) -> Rows:
    """The daily settlement prices in force, in the order of publication."""
    return Rows(series.settlement_prices().filter(**request.data), restrictions.screen(request.caller))


class SettlementVersionSerializer(fields.Serializer):
    version = serializers.IntegerField(min_value=1, required=False, help_text="By default, the one in force.")


_PRICE_PATH = "settlement-prices/<str:day>/<code:code>"


@endpoint(
    "GET", _PRICE_PATH, roles=ANYONE, takes=SettlementVersionSerializer, reply=SettlementPriceSerializer, tag="futures"
)
def get_settlement_price(request: ApiRequest, day: date, code: str) -> Result:
    """A settlement price with its working."""
    return restrictions.screen(request.caller)(
        series.version(series.versions_of(day, code), request.data.get("version"))
    )


@endpoint(
    "POST",
    f"{_PRICE_PATH}/replace",
    roles=BOARD,
    takes=NewSettlementPriceSerializer,
    reply=SettlementPriceSerializer,
    tag="futures",
)
def replace_settlement_price(request: ApiRequest, day: date, code: str) -> Result:
    """Replace a settlement price for lack of liquidity.

    Possible until the next session opens or the series is delivered.
    """
    return prices.replace_settlement_price(by=request.user, day=day, code=code, **request.data)
