"""The limit on a member's orders per second. It is counted in the database, so it holds across web nodes."""

import time

from exchange.markets.models import ThrottleWindow
from exchange.markets.turn import Turn
from exchange.rules.refusal import Refusal


def count_order(turn: Turn, member: str) -> None:
    limit = turn.reference.members[member].orders_per_second
    if limit is None:
        return
    second = int(time.time())
    used = ThrottleWindow.objects.filter(member=member, second=second).values_list("used", flat=True).first() or 0
    if used >= limit:
        raise Refusal("throttled", "Your firm may send %(limit)s orders a second. Try again in a moment.", limit=limit)
    ThrottleWindow.objects.update_or_create(member_id=member, defaults={"second": second, "used": used + 1})
