"""Orders and trades, as each reader may see them."""

from typing import Any

from django.db.models import Q, QuerySet

from exchange.members.models import User
from exchange.rules.events import OTC_KINDS
from exchange.rules.refusal import Refusal
from exchange.trading.models import Order, Trade
from exchange.trading.models.records import UNSETTLED


def orders_of(member: str) -> QuerySet[Order]:
    return Order.objects.filter(member=member)


def order_of(member: str, order_id: int) -> Order:
    for order in orders_of(member).filter(id=order_id):
        return order
    raise Refusal("not_found", "You have no order %(id)s.", id=order_id)


def trades_seen_by(user: User) -> QuerySet[Trade]:
    """A member's own trades, or all of them for the staff."""
    if user.member_id is None:
        return Trade.objects.all()
    return Trade.objects.filter(Q(buyer=user.member_id) | Q(seller=user.member_id))


def as_seen_by(user: User, trade: Trade) -> dict[str, Any]:
    """A trade's columns, without what would tell a member who was on the other side. OTC parties know each other."""
    seen = {field.attname: getattr(trade, field.attname) for field in Trade._meta.concrete_fields}
    for party, order in (("buyer", "buy_order"), ("seller", "sell_order")):
        if user.member_id not in (None, seen[f"{party}_id"]):
            seen[f"{party}_account_id"] = seen[f"{order}_id"] = None
            if trade.kind not in OTC_KINDS:
                seen[f"{party}_id"] = None
    return seen


def unsettled_trades() -> QuerySet[Trade]:
    return Trade.objects.filter(status__in=UNSETTLED).order_by("id")
