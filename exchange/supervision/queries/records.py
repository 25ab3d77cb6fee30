"""All members' orders and trades."""

from django.db.models import QuerySet

from exchange.rules.refusal import Refusal
from exchange.trading.models import Order, Trade


def all_orders() -> QuerySet[Order]:
    return Order.objects.select_related("instrument", "broker")


def order(order_id: int) -> Order:
    for order in all_orders().filter(id=order_id):
        return order
    raise Refusal("not_found", "There is no order %(id)s.", id=order_id)


def all_trades() -> QuerySet[Trade]:
    return Trade.objects.select_related("instrument")
