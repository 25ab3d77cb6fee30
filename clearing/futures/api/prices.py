"""The series and their settlement prices."""

from datetime import date, datetime

from rest_framework import serializers

from clearing.futures.operations import prices
from clearing.futures.queries import series
from exchange.markets import clock
from exchange.markets.reference import Reference
from exchange.members.roles import ANYONE, BOARD
from exchange.publication import restrictions
from exchange.publication.models import Result
from exchange.web.api import Call, Rows, endpoint, fields, listing


class FuturesSeries(fields.Shape):
    code = serializers.CharField()
    stage = fields.ChoiceField(series.Stage.values)
    first_day = fields.DayField()
    last_day = fields.DayField(help_text="The expiry day.")
    delivery_at = fields.MomentField()
    settlement_date = fields.DayField(source="price_day", allow_null=True)
    settlement_price = fields.PriceField(source="settlement_price_grosze", allow_null=True, help_text="The latest.")


@listing("futures-series", roles=ANYONE, reply=FuturesSeries, tag="futures")
def list_futures_series(call: Call) -> list[series.Series]:
    """Past and present series, and the next two to be listed."""
    return series.calendar(Reference(), clock.now())


class StoredMomentField(fields.MomentField):
    def to_representation(self, value: datetime | str) -> str:
        return super().to_representation(datetime.fromisoformat(str(value)))


class SettlementSettings(fields.Shape):
    window_minutes = serializers.IntegerField()
    trades_in_window = serializers.IntegerField()
    trades_before_window = serializers.IntegerField()
    widest_spread_percent = fields.PercentField(source="widest_spread_bp")
    shortest_life_minutes = serializers.IntegerField()
    end_period_minutes = serializers.IntegerField()


class SettlementTrade(fields.Shape):
    at = StoredMomentField()
    price = fields.PriceField(source="price_grosze")
    balancing = serializers.BooleanField(help_text="All trades of one balancing count as one.")


class SettlementOrder(fields.Shape):
    price = fields.PriceField(source="price_grosze")
    start = StoredMomentField()
    end = StoredMomentField()


class SettlementPair(fields.Shape):
    bid = SettlementOrder()
    ask = SettlementOrder()
    midpoint = serializers.CharField()
    spread_percent = serializers.CharField()


class SettlementRelatedSeries(fields.Shape):
    instrument = serializers.CharField()
    price = fields.PriceField(source="price_grosze")
    previous_price = fields.PriceField(source="previous_grosze")
    implied_price = serializers.CharField(source="implied")


class NewSettlementPrice(fields.Shape):
    price = fields.PriceField(source="price_grosze")
    reason = fields.ReasonField(help_text="It is published.")


class SettlementReplacement(NewSettlementPrice):
    at = StoredMomentField()


class SettlementWorking(fields.Shape):
    """Intermediate figures are shown to six decimals. The price is made from the exact ones."""

    window_opens = StoredMomentField()
    closes = StoredMomentField()
    settings = SettlementSettings()
    previous_price = fields.PriceField(source="previous_grosze")
    trades = SettlementTrade(many=True)
    mean = serializers.CharField(allow_null=True)
    pair = SettlementPair(allow_null=True)
    weight = serializers.CharField(allow_null=True, help_text="Of the mean. The pair's midpoint has the rest.")
    related = SettlementRelatedSeries(many=True)
    starting_price = serializers.CharField(help_text="What the method gave.")
    closing_bid = fields.PriceField(source="closing_bid_grosze", allow_null=True)
    closing_ask = fields.PriceField(source="closing_ask_grosze", allow_null=True)
    closing_correction = fields.ChoiceField(["raised", "lowered"], allow_null=True)
    computed_price = fields.PriceField(source="computed_grosze", help_text="Before any replacement by the board.")
    replacement = SettlementReplacement(allow_null=True)


class SettlementPrice(fields.Shape):
    date = fields.DayField(source="day")
    instrument = serializers.CharField(source="instrument_id")
    price = fields.PriceField(source="settlement_price_grosze")
    method = serializers.IntegerField(source="settlement_method")
    version = serializers.IntegerField(help_text="Above 1 for a correction.")
    correction = fields.OptionalTextField()
    published_at = fields.MomentField()
    working = SettlementWorking(source="settlement_working")


class SettlementPriceFilter(fields.Shape):
    instrument = fields.CodeField(required=False)
    since = fields.DayField(source="day__gte", required=False)
    until = fields.DayField(source="day__lte", required=False)


@listing("settlement-prices", roles=ANYONE, takes=SettlementPriceFilter, reply=SettlementPrice, tag="futures")
def list_settlement_prices(call: Call) -> Rows:
    """The daily settlement prices in force, in the order of publication."""
    return Rows(series.settlement_prices().filter(**call.data), restrictions.screen(call.caller))


class SettlementVersion(fields.Shape):
    version = serializers.IntegerField(min_value=1, required=False, help_text="By default, the one in force.")


_ONE = "settlement-prices/<str:day>/<code:code>"


@endpoint("GET", _ONE, roles=ANYONE, takes=SettlementVersion, reply=SettlementPrice, tag="futures")
def get_settlement_price(call: Call, day: date, code: str) -> Result:
    """A settlement price with its working."""
    return restrictions.screen(call.caller)(series.version(series.versions_of(day, code), call.data.get("version")))


@endpoint("POST", f"{_ONE}/replace", roles=BOARD, takes=NewSettlementPrice, reply=SettlementPrice, tag="futures")
def replace_settlement_price(call: Call, day: date, code: str) -> Result:
    """Replace a settlement price for lack of liquidity.

    Possible until the next session opens or the series is delivered.
    """
    return prices.replace_settlement_price(by=call.user, day=day, code=code, **call.data)
