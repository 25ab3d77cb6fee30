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
from exchange.web.api import Call, Rows, endpoint, fields, listing


class ShortfallBuyIn(fields.Shape):
    order = serializers.IntegerField(source="order_id", allow_null=True)
    deal = serializers.IntegerField(allow_null=True)
    quantity = serializers.IntegerField()
    price = fields.PriceField(source="price_grosze", allow_null=True)
    at = fields.MomentField()


class Shortfall(fields.Shape):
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


class ShortfallCase(Shortfall):
    buy_ins = ShortfallBuyIn(many=True)


class ShortfallFilter(fields.Shape):
    status = fields.ChoiceField([*queries.State, "any"], default=queries.State.OPEN.value)


@listing("shortfalls", roles=READERS, takes=ShortfallFilter, reply=Shortfall)
def list_shortfalls(call: Call) -> QuerySet[Any]:
    """Accounts that lack the units for their suspended sales: open cases, unless `status` says otherwise."""
    found, status = queries.shortfalls_of(call.user), call.data["status"]
    return found if status == "any" else queries.in_state(found, status)


@endpoint("GET", "shortfalls/<int:id>", roles=READERS, reply=ShortfallCase)
def get_shortfall(call: Call, id: int) -> Any:
    """A shortfall, with the buy-ins named for it."""
    return queries.shortfall_of(call.user, id)


class BuyInNaming(fields.Shape):
    order = fields.IdField(required=False)
    deal = fields.IdField(required=False, help_text="A cleared OTC deal, in place of an order.")


@endpoint("POST", "shortfalls/<int:id>/buy-in", roles=roles.BROKERS, takes=BuyInNaming, reply=ShortfallCase, status=201)
def name_buy_in(call: Call, id: int) -> Any:
    """Name the order or the deal that buys what is missing to the exchange and the clearing house."""
    operations.name_buy_in(by=call.user, shortfall_id=id, **call.data)
    return queries.shortfall_of(call.user, id)


class SuspendedSettlement(fields.Shape):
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


@listing("suspended-trades", roles=READERS, reply=SuspendedSettlement, tag="shortfalls")
def list_suspended_trades(call: Call) -> Rows:
    """Trades that a run has suspended, and what became of them."""
    return Rows(queries.suspended_trades(call.user), lambda suspended: _as_seen_by(call.user, suspended))


class Compensation(fields.Shape):
    amount = fields.MoneyField(source="amount_grosze", lowest=1, help_text="What the seller pays the buyer.")
    reason = fields.ReasonField()


@endpoint(
    "POST",
    "suspended-trades/<int:id>/compensate",
    roles=roles.CLEARING,
    takes=Compensation,
    reply=SuspendedSettlement,
    tag="shortfalls",
)
def compensate_trade(call: Call, id: int) -> dict[str, Any]:
    """End a suspended trade with cash compensation, once the day for buying in has passed."""
    return _as_seen_by(call.user, operations.compensate(by=call.user, trade_id=id, **call.data))
