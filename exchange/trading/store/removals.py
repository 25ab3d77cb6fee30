"""Notifying members that the exchange has removed their orders."""

from collections import defaultdict

from django.urls import reverse

from exchange.members import roles
from exchange.rules.orders import Order
from exchange.rules.refusal import Phrase
from exchange.sequencer import notices
from exchange.sequencer.turn import Turn

_MOST_NAMED = 20


def notify_of_removals(turn: Turn, removed: list[Order]) -> None:
    by_member: dict[str, list[int]] = defaultdict(list)
    for order in removed:
        by_member[order.member].append(order.id)
    for member, ids in by_member.items():
        numbers = ", ".join(map(str, sorted(ids)[:_MOST_NAMED])) + (", …" if len(ids) > _MOST_NAMED else "")
        notices.notify(
            turn,
            notices.members(member) & notices.staff(roles.BROKERS),
            "orders_removed",
            Phrase("Orders removed from the market: %(count)s", count=len(ids)),
            Phrase(
                "The exchange has removed these orders: %(numbers)s. Each order's page gives the reason.",
                numbers=numbers,
            ),
            link=f"{reverse('orders')}?status=removed",
        )
