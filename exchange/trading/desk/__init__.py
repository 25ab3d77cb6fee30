"""Between the rules and the tables: the cached floor is brought up to date, used, and written back."""

from collections.abc import Iterator
from contextlib import contextmanager

from exchange.markets.turn import Turn
from exchange.rules import aftermath
from exchange.rules.floor import Floor
from exchange.trading.desk.loading import current_floor
from exchange.trading.desk.saving import save


def look_at_floor(turn: Turn) -> Floor:
    """The floor, for checks that change nothing."""
    return current_floor(turn).floor


@contextmanager
def on_floor(turn: Turn) -> Iterator[Floor]:
    """Apply rules to the floor. What they set off then runs, and all of it is journalled and stored.

    Do not nest it, and do not change the reference data inside it.
    """
    cached = current_floor(turn)
    floor = cached.floor
    # Priorities follow the journal, so they keep rising across processes and restarts.
    floor.last_priority = turn.seq
    try:
        yield floor
        aftermath.run(floor)
    finally:
        turn.touched |= floor.changed
    save(turn, floor)
    cached.seq = turn.seq
