"""Between the rules and the tables: the cached state is brought up to date, used, and written back."""

from collections.abc import Iterator
from contextlib import contextmanager

from exchange.rules import triggers
from exchange.rules.state import TradingState
from exchange.sequencer.turn import Turn
from exchange.trading.store.loading import current_state
from exchange.trading.store.saving import save


def read_state(turn: Turn) -> TradingState:
    """The state, for checks that change nothing."""
    return current_state(turn).state


@contextmanager
def change_state(turn: Turn) -> Iterator[TradingState]:
    """Apply rules to the state. What they set off then runs, and all of it is journalled and stored.

    Do not nest it, and do not change the reference data inside it.
    """
    cached = current_state(turn)
    state = cached.state
    # Priorities follow the journal, so they keep rising across processes and restarts.
    state.last_priority = turn.seq
    try:
        yield state
        triggers.run(state)
    finally:
        if state.changed:
            turn.mark_changed()
    save(turn, state)
    cached.seq = turn.seq
