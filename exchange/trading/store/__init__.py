"""Loads this process's cached `TradingState` from the tables, hands it to the rules, and stores their changes."""

from collections.abc import Iterator
from contextlib import contextmanager

from exchange.rules import triggers
from exchange.rules.state import TradingState
from exchange.sequencer.turn import Turn
from exchange.trading.store.loading import current_state
from exchange.trading.store.saving import save


def read_state(turn: Turn) -> TradingState:
    """The up-to-date trading state, for checks that change nothing."""
    return current_state(turn).state


@contextmanager
def change_state(turn: Turn) -> Iterator[TradingState]:
    """Yield the trading state for rules to change. On exit, run `triggers`, then journal and store every change.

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
