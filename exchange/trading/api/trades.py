"""Trades, as each caller may see them."""

from functools import partial

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members import roles
from exchange.rules.events import SESSION_KINDS, TradeKind
from exchange.sequencer import clock
from exchange.trading import models, queries
from exchange.trading.queries import tape
from exchange.web.api import ApiRequest, Rows, fields, list_endpoint


class TradeSerializer(fields.Serializer):
    id = serializers.IntegerField()
    at = fields.MomentField()
    instrument = serializers.CharField(source="instrument_id")
    price = fields.PriceField(source="price_grosze")
    quantity = serializers.IntegerField()
    value = fields.MoneyField(source="value_grosze")
    kind = fields.ChoiceField(TradeKind)
    status = fields.ChoiceField(models.Trade.Status.values)
    buy_order = serializers.IntegerField(source="buy_order_id", allow_null=True)
    sell_order = serializers.IntegerField(source="sell_order_id", allow_null=True)
    buyer = serializers.CharField(source="buyer_id", allow_null=True)
    seller = serializers.CharField(source="seller_id", allow_null=True)
    buyer_account = serializers.CharField(source="buyer_account_id", allow_null=True)
    seller_account = serializers.CharField(source="seller_account_id", allow_null=True)


class TradeFilterSerializer(fields.Serializer):
    instrument = fields.CodeField(required=False)
    day = fields.DayField(required=False)
    kind = fields.ChoiceField(TradeKind, required=False)
    status = fields.ChoiceField(models.Trade.Status.values, required=False)


@list_endpoint(
    "trades", roles=roles.BROKERS | roles.OVERSIGHT | roles.CLEARING, takes=TradeFilterSerializer, reply=TradeSerializer
)
def list_trades(request: ApiRequest) -> Rows:
    """A member's own trades, or all of them for the staff.

    A member does not learn the other side, unless the trade is an OTC deal.
    """
    return Rows(queries.trades_seen_by(request.user).filter(**request.data), partial(queries.as_seen_by, request.user))


class TapeTradeSerializer(fields.Serializer):
    id = serializers.IntegerField()
    at = fields.MomentField()
    price = fields.PriceField(source="price_grosze")
    quantity = serializers.IntegerField()
    kind = fields.ChoiceField(SESSION_KINDS)


class TapeFilterSerializer(fields.Serializer):
    day = fields.DayField(required=False, help_text="Today, unless given.")


@list_endpoint(
    "instruments/<code:code>/tape",
    roles=roles.BROKERS | roles.STAFF,
    takes=TapeFilterSerializer,
    reply=TapeTradeSerializer,
)
def list_tape(request: ApiRequest, code: str) -> QuerySet[models.Trade]:
    """A day's session trades in an instrument, without their parties."""
    return tape.latest(queries.quote(code).instrument.code).filter(day=request.data.get("day") or clock.today())
