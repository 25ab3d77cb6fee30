"""The limit on a member's orders per second. It is counted in the database, so it holds across web nodes."""

import time

from exchange.rules.refusal import Refusal
from exchange.sequencer.models import ThrottleWindow
from exchange.sequencer.staging import Row, StagedTable
from exchange.sequencer.turn import Turn

_WINDOWS = StagedTable(ThrottleWindow, ("member_id",), ("second", "used"))


def require_room(turn: Turn, member: str) -> Row | None:
    """Refuse an order that is over the limit. Once the order is accepted, give the result to `count`."""
    limit = turn.reference.members[member].orders_per_second
    if limit is None:
        return None
    second, window = int(time.time()), turn.find(_WINDOWS, member)
    used = window["used"] if window and window["second"] == second else 0
    if used >= limit:
        raise Refusal("throttled", "Your firm may send %(limit)s orders a second. Try again in a moment.", limit=limit)
    return {"member_id": member, "second": second, "used": used + 1}


def count(turn: Turn, window: Row | None) -> None:
    if window:
        turn.stage(_WINDOWS, window)
