"""Trades, as each caller may see them."""

from functools import partial

from rest_framework import serializers

from exchange.members import roles
from exchange.rules.events import TradeKind
from exchange.trading import models, queries
from exchange.web.api import Call, Rows, fields, listing


class Trade(fields.Shape):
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


class TradeFilter(fields.Shape):
    instrument = fields.CodeField(required=False)
    day = fields.DayField(required=False)
    kind = fields.ChoiceField(TradeKind, required=False)
    status = fields.ChoiceField(models.Trade.Status.values, required=False)


@listing("trades", roles=roles.BROKERS | roles.OVERSIGHT | roles.CLEARING, takes=TradeFilter, reply=Trade)
def list_trades(call: Call) -> Rows:
    """A member's own trades, or all of them for the staff.

    A member does not learn the other side, unless the trade is an OTC deal.
    """
    return Rows(queries.trades_seen_by(call.user).filter(**call.data), partial(queries.as_seen_by, call.user))
