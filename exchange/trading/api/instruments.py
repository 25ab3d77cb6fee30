"""Instruments and their books."""

from dataclasses import replace
from typing import Any

from rest_framework import serializers

from exchange.members import roles
from exchange.rules.calendar import Phase
from exchange.rules.markets import MARKETS
from exchange.rules.orders import Side
from exchange.rules.refusal import Refusal
from exchange.rules.units import Unit
from exchange.sequencer import clock
from exchange.trading import queries
from exchange.trading.hooks import HIDDEN_MARKETS
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint


class BandSerializer(fields.Serializer):
    low = fields.PriceField(source="low_grosze")
    high = fields.PriceField(source="high_grosze")


class InstrumentSerializer(fields.Serializer):
    code = serializers.CharField(source="instrument.code")
    market = fields.ChoiceField(MARKETS, source="instrument.market")
    unit = fields.ChoiceField(Unit, source="instrument.unit")
    index_name = fields.OptionalTextField(source="instrument.index_name")
    phase = fields.ChoiceField(Phase)
    suspended = serializers.BooleanField()
    last_day = fields.DayField(source="instrument.last_day", allow_null=True)
    reference_price = fields.PriceField(source="instrument.reference_price_grosze", allow_null=True)
    static_band = BandSerializer(allow_null=True)
    dynamic_band = BandSerializer(allow_null=True)
    static_band_percent = fields.PercentField(source="instrument.static_band_bp", allow_null=True)
    dynamic_band_percent = fields.PercentField(source="instrument.dynamic_band_bp", allow_null=True)
    max_quantity = serializers.IntegerField(source="instrument.max_quantity", allow_null=True)
    min_cleared_quantity = serializers.IntegerField(source="instrument.min_cleared_quantity", allow_null=True)
    review_on = fields.DayField(source="instrument.review_on", allow_null=True)
    balancing_until = fields.MomentField(allow_null=True, help_text="The earliest end of the present balancing.")


class InstrumentFilterSerializer(fields.Serializer):
    market = fields.ChoiceField(MARKETS, required=False, allow_blank=True)


def _hidden_markets(request: ApiRequest) -> set[str]:
    return {market for hidden_from in HIDDEN_MARKETS.all() for market in hidden_from(request.caller)}


def _without_withheld_prices(request: ApiRequest, quotes: list[queries.Quote]) -> list[queries.Quote]:
    """The dynamic band is centred on the last trade, so it would reveal a price that the board holds back."""
    hidden = _hidden_markets(request)
    return [replace(quote, last_price_grosze=None) if quote.instrument.market in hidden else quote for quote in quotes]


@list_endpoint("instruments", roles=roles.ANYONE, takes=InstrumentFilterSerializer, reply=InstrumentSerializer)
def list_instruments(request: ApiRequest) -> list[queries.Quote]:
    """The instruments quoted today."""
    return _without_withheld_prices(request, queries.quotes(clock.today(), **request.data))


@endpoint("GET", "instruments/<code:code>", roles=roles.ANYONE, reply=InstrumentSerializer)
def get_instrument(request: ApiRequest, code: str) -> queries.Quote:
    """An instrument's phase and bands."""
    return _without_withheld_prices(request, [queries.quote(code)])[0]


class LevelSerializer(fields.Serializer):
    price = fields.PriceField(source="price_grosze")
    quantity = serializers.IntegerField()
    orders = serializers.IntegerField()


class IndicativeSerializer(BandSerializer):
    volume = serializers.IntegerField()


class BookSerializer(fields.Serializer):
    bids = LevelSerializer(many=True)
    asks = LevelSerializer(many=True)
    indicative = IndicativeSerializer(
        allow_null=True, help_text="While orders are collected. A draw would decide between `low` and `high`."
    )


class DepthSerializer(fields.Serializer):
    depth = serializers.IntegerField(min_value=1, max_value=queries.MAX_DEPTH, default=queries.DEFAULT_DEPTH)


@endpoint("GET", "instruments/<code:code>/book", roles=roles.ANYONE, takes=DepthSerializer, reply=BookSerializer)
def get_book(request: ApiRequest, code: str) -> dict[str, Any]:
    """The best price levels.

    The books of RPM are for exchange members and staff only.
    """
    quote = queries.quote(code)
    if not quote.instrument.rules.regulated and request.user.role not in roles.BROKERS | roles.STAFF:
        raise Refusal("forbidden", "Only exchange members see this book.")
    if quote.instrument.market in _hidden_markets(request):
        raise Refusal("forbidden", "The book is shown only while the feed is live.")
    return {
        "bids": queries.levels(code, Side.BUY, request.data["depth"]),
        "asks": queries.levels(code, Side.SELL, request.data["depth"]),
        "indicative": queries.indicative(code) if quote.collects_orders else None,
    }
