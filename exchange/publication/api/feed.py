"""The public feed of RIF and RTPM."""

from datetime import datetime
from typing import Any

from rest_framework import serializers

from exchange.members.roles import ANYONE, BOARD
from exchange.publication.models import FeedDecision
from exchange.publication.operations.feed import MAX_DELAY_MINUTES, decide_feed
from exchange.publication.queries import feed
from exchange.rules.calendar import Phase
from exchange.rules.markets import REGULATED
from exchange.trading import queries as trading
from exchange.trading.api.instruments import LevelSerializer
from exchange.web.api import ApiRequest, Rows, endpoint, fields, list_endpoint


class _UtcField(serializers.DateTimeField):
    def to_representation(self, value: datetime) -> str:
        return feed.utc_text(value)


class TradeReportSerializer(fields.Serializer):
    id = serializers.IntegerField(help_text="Grows with each report, with gaps. Pass the last one as `after`.")
    trade_code = serializers.CharField(help_text="The same in a trade's report and in its cancellation.")
    traded_at = _UtcField()
    published_at = _UtcField()
    instrument = serializers.CharField(source="instrument.code")
    instrument_code_type = serializers.CharField()
    price = fields.PriceField(source="price_grosze")
    price_notation = serializers.CharField()
    price_currency = serializers.CharField(source="currency")
    venue = serializers.CharField()
    quantity = serializers.IntegerField()
    quantity_in_measure = serializers.IntegerField()
    measure = serializers.CharField(help_text="`TOCD` (tonnes of CO2 equivalent) or `MWh`.")
    notional_amount = fields.MoneyField(source="notional_grosze")
    notional_currency = serializers.CharField(source="currency")
    allowance_type = serializers.CharField(allow_null=True)
    cleared = serializers.BooleanField()
    cancellation = serializers.BooleanField()
    amendment = serializers.BooleanField(help_text="Never true under these rules: a trade can only be cancelled.")
    flags = serializers.ListField(child=serializers.CharField(), help_text="`CANC` on a cancellation.")


class FeedStateSerializer(fields.Serializer):
    market = fields.ChoiceField(REGULATED)
    mode = fields.ChoiceField(feed.Mode.values)
    delay_minutes = serializers.IntegerField()
    reason = fields.OptionalTextField()
    expected_until = fields.MomentField(allow_null=True)


class PublicBookSerializer(fields.Serializer):
    bids = LevelSerializer(many=True)
    asks = LevelSerializer(many=True)


class LiveViewSerializer(fields.Serializer):
    instrument = serializers.CharField()
    phase = fields.ChoiceField(Phase)
    suspended = serializers.BooleanField()
    feed = FeedStateSerializer()
    book = PublicBookSerializer(allow_null=True, help_text="Five levels a side. Null unless the feed is live.")
    last_price = fields.PriceField(source="totals.last_price_grosze", allow_null=True)
    min_price = fields.PriceField(source="totals.min_price_grosze", allow_null=True)
    max_price = fields.PriceField(source="totals.max_price_grosze", allow_null=True)
    volume = serializers.IntegerField(source="totals.volume")
    trades = serializers.IntegerField(source="totals.trades")


def live_view(code: str) -> dict[str, Any]:
    quote = trading.quote(code)
    tape = feed.Tape(quote.instrument)
    state = {"instrument": code, "phase": quote.phase, "suspended": quote.suspended}
    return state | {"feed": tape.decision, "book": tape.book, "totals": tape.totals()}


@endpoint("GET", "live/<code:code>", roles=ANYONE, reply=LiveViewSerializer)
def get_live_view(request: ApiRequest, code: str) -> dict[str, Any]:
    """The public book of an instrument of RIF or RTPM, and the totals of today's public trades."""
    return live_view(code)


class ReportFilterSerializer(fields.Serializer):
    date = fields.DayField(required=False, help_text="The day of the trade or cancellation. Today, unless given.")


@list_endpoint("live/<code:code>/trades", roles=ANYONE, takes=ReportFilterSerializer, reply=TradeReportSerializer)
def list_trade_reports(request: ApiRequest, code: str) -> Rows:
    """A day's post-trade reports.

    A cancellation is a further report with the same trade code.
    """
    tape = feed.Tape(trading.quote(code).instrument)
    return Rows(tape.entries(request.data.get("date") or tape.today), tape.report)


@list_endpoint("public-feeds", roles=ANYONE, reply=FeedStateSerializer, tag="live")
def list_feed_states(request: ApiRequest) -> list[FeedDecision]:
    """Whether each market's public feed is live, delayed or stopped."""
    return feed.in_force()


class FeedTermsSerializer(fields.Serializer):
    mode = fields.ChoiceField(feed.Mode.values)
    delay_minutes = fields.IntegerField(min_value=1, max_value=MAX_DELAY_MINUTES, required=False)
    reason = fields.ReasonField()
    expected_until = fields.MomentField(required=False, allow_null=True, help_text="Announced, but ends nothing.")


@endpoint(
    "PUT", "public-feeds/<code:market>", roles=BOARD, takes=FeedTermsSerializer, reply=FeedStateSerializer, tag="live"
)
def set_feed_state(request: ApiRequest, market: str) -> FeedDecision:
    """Delay, stop or resume a market's public feed, and announce why."""
    return decide_feed(by=request.user, market=market, **request.data)
