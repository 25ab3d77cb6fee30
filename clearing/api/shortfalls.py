"""Shortfalls and suspended trades."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from clearing.access import READERS
from clearing.models import SuspendedTrade
from clearing.operations import shortfalls as operations
from clearing.queries import shortfalls as queries
from exchange.members import roles
from exchange.members.models import User
from exchange.trading import queries as trading
from exchange.web.api import ApiRequest, Rows, endpoint, fields, list_endpoint


class ShortfallBuyInSerializer(fields.Serializer):
    order = serializers.IntegerField(source="order_id", allow_null=True)
    deal = serializers.IntegerField(allow_null=True)
    quantity = serializers.IntegerField()
    price = fields.PriceField(source="price_grosze", allow_null=True)
    at = fields.MomentField()


class ShortfallSerializer(fields.Serializer):
    id = serializers.IntegerField()
    member = serializers.CharField(source="account.member_id")
    account = serializers.CharField(source="account_id")
    instrument = serializers.CharField(source="instrument_id")
    missing = serializers.IntegerField(help_text="Suspended sales less free holdings, now.")
    suspended_sales = serializers.IntegerField(source="owed")
    unsettled_purchases = serializers.IntegerField(source="bought")
    status = fields.ChoiceField(queries.State, source="state", help_text="`covered` waits only for the next run.")
    opened_at = fields.MomentField()
    buy_by = fields.DayField()
    closed_at = fields.MomentField(allow_null=True)


class ShortfallCaseSerializer(ShortfallSerializer):
    buy_ins = ShortfallBuyInSerializer(many=True)


class ShortfallFilterSerializer(fields.Serializer):
    status = fields.ChoiceField([*queries.State, "any"], default=queries.State.OPEN.value)


@list_endpoint("shortfalls", roles=READERS, takes=ShortfallFilterSerializer, reply=ShortfallSerializer)
def list_shortfalls(request: ApiRequest) -> QuerySet[Any]:
    """Accounts that lack the units for their suspended sales: open cases, unless `status` says otherwise."""
    shortfalls = queries.shortfalls_of(request.user)
    status = request.data["status"]
    return shortfalls if status == "any" else queries.in_state(shortfalls, status)


@endpoint("GET", "shortfalls/<int:id>", roles=READERS, reply=ShortfallCaseSerializer)
def get_shortfall(request: ApiRequest, id: int) -> Any:
    """A shortfall, with the buy-ins named for it."""
    return queries.shortfall_of(request.user, id)


class BuyInNamingSerializer(fields.Serializer):
    order = fields.IdField(required=False)
    deal = fields.IdField(required=False, help_text="A cleared OTC deal, in place of an order.")


@endpoint(
    "POST",
    "shortfalls/<int:id>/buy-in",
    roles=roles.BROKERS,
    takes=BuyInNamingSerializer,
    reply=ShortfallCaseSerializer,
    status=201,
)
def name_buy_in(request: ApiRequest, id: int) -> Any:
    """Name the order or the deal that buys what is missing to the exchange and the clearing house."""
    operations.name_buy_in(by=request.user, shortfall_id=id, **request.data)
    return queries.shortfall_of(request.user, id)


class SuspendedSettlementSerializer(fields.Serializer):
    trade = serializers.IntegerField(source="id")
    instrument = serializers.CharField(source="instrument_id")
    quantity = serializers.IntegerField()
    price = fields.PriceField(source="price_grosze")
    buyer = serializers.CharField(source="buyer_id", allow_null=True)
    seller = serializers.CharField(source="seller_id", allow_null=True)
    shortfall = serializers.IntegerField(allow_null=True, help_text="Null for the buyer.")
    status = fields.ChoiceField(["suspended", "settled", "compensated", "cancelled"])
    suspended_at = fields.MomentField()
    buy_by = fields.DayField()
    compensation = fields.MoneyField(allow_null=True)


def _as_seen_by(user: User, suspended: SuspendedTrade) -> dict[str, Any]:
    trade = trading.as_seen_by(user, suspended.trade)
    return trade | {
        "shortfall": suspended.shortfall_id if trade["seller_account_id"] else None,
        "status": suspended.outcome,
        "suspended_at": suspended.suspended_at,
        "buy_by": suspended.buy_by,
        "compensation": suspended.compensation_grosze,
    }


@list_endpoint("suspended-trades", roles=READERS, reply=SuspendedSettlementSerializer, tag="shortfalls")
def list_suspended_trades(request: ApiRequest) -> Rows:
    """Trades that a run has suspended, and what became of them."""
    return Rows(queries.suspended_trades(request.user), lambda suspended: _as_seen_by(request.user, suspended))


class CompensationSerializer(fields.Serializer):
    amount = fields.MoneyField(source="amount_grosze", lowest=1, help_text="What the seller pays the buyer.")
    reason = fields.ReasonField()


@endpoint(
    "POST",
    "suspended-trades/<int:id>/compensate",
    roles=roles.CLEARING,
    takes=CompensationSerializer,
    reply=SuspendedSettlementSerializer,
    tag="shortfalls",
)
def compensate_trade(request: ApiRequest, id: int) -> dict[str, Any]:
    """End a suspended trade with cash compensation, once the day for buying in has passed."""
    return _as_seen_by(request.user, operations.compensate(by=request.user, trade_id=id, **request.data))
