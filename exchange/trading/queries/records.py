"""Orders and trades, as each reader may see them."""

from datetime import date
from typing import Any

from django.db.models import F, Q, QuerySet

from exchange.members.models import User
from exchange.rules.events import OTC_KINDS
from exchange.rules.orders import LIVE
from exchange.rules.refusal import Refusal
from exchange.trading.models import Order, Trade
from exchange.trading.models.records import UNSETTLED


def orders_of(member: str) -> QuerySet[Order]:
    return Order.objects.filter(member=member)


def order_of(member: str, order_id: int) -> Order:
    for order in orders_of(member).filter(id=order_id):
        return order
    raise Refusal("not_found", "You have no order %(id)s.", id=order_id)


def live_order_rows(member: str, count: int) -> list[dict[str, Any]]:
    """The newest live orders, for the trading screen. They are dicts, which a template reads faster than models."""
    columns = "id", "instrument_id", "account_id", "side", "price_grosze", "validity", "status", "close_out"
    live = orders_of(member).filter(status__in=LIVE).order_by("-id")
    return list(live.values(*columns, unit=F("instrument__unit"), remaining=F("quantity") - F("filled"))[:count])


def trades_seen_by(user: User) -> QuerySet[Trade]:
    """A member's own trades, or all of them for the staff."""
    if user.member_id is None:
        return Trade.objects.all()
    return Trade.objects.filter(Q(buyer=user.member_id) | Q(seller=user.member_id))


def fill_rows(user: User, day: date, count: int) -> list[dict[str, Any]]:
    """The member's newest trades of a day, as dicts with its side. A trade with itself gives a row for each side."""
    columns = "id", "at", "instrument_id", "quantity", "price_grosze", "status", "buyer_id", "seller_id"
    trades = trades_seen_by(user).filter(day=day).order_by("-id")
    return [
        {**trade, "side": side}
        for trade in trades.values(*columns, unit=F("instrument__unit"))[:count]
        for side, party in (("buy", trade["buyer_id"]), ("sell", trade["seller_id"]))
        if party == user.member_id
    ]


def as_seen_by(user: User, trade: Trade) -> dict[str, Any]:
    """A trade's columns, with those that identify the other side set to None. An OTC party sees the other's code."""
    visible = {field.attname: getattr(trade, field.attname) for field in Trade._meta.concrete_fields}
    for party, order in (("buyer", "buy_order"), ("seller", "sell_order")):
        if user.member_id not in (None, visible[f"{party}_id"]):
            visible[f"{party}_account_id"] = visible[f"{order}_id"] = None
            if trade.kind not in OTC_KINDS:
                visible[f"{party}_id"] = None
    return visible


def unsettled_trades() -> QuerySet[Trade]:
    return Trade.objects.filter(status__in=UNSETTLED).order_by("id")
