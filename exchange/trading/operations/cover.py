"""How the register and the clearing house tell the exchange of holdings, limits and settled trades."""

from collections.abc import Iterable, Mapping

from exchange.rules import triggers
from exchange.rules.cover import Cover
from exchange.rules.events import Trade
from exchange.sequencer.turn import Turn
from exchange.trading.store import change_state, read_state


def totals(turn: Turn) -> Cover:
    """Every member's cover, to read and to `require_...` from."""
    return read_state(turn).cover


def apply_changes(
    turn: Turn,
    *,
    limits_grosze: Mapping[str, int] | None = None,
    held_changes: Mapping[tuple[str, str], int] | None = None,
    closed: Iterable[Trade] = (),
) -> None:
    """Apply new limits, changes of free holdings by account and instrument, and trades that no longer count.

    All count at once; then the orders that have lost their cover are removed. The caller journals the cause.
    """
    with change_state(turn) as state:
        cover, shrunk = state.cover, set()
        for member, limit_grosze in (limits_grosze or {}).items():
            before_grosze = cover.cash_of(member).limit_grosze
            if limit_grosze != before_grosze:
                cover.change_cash(member).limit_grosze = limit_grosze
            if limit_grosze < before_grosze:
                shrunk.add(member)
        for key, change in (held_changes or {}).items():
            cover.change_stock(*key).held += change
        for trade in closed:
            state.count_unsettled(trade, -1)
            shrunk |= {trade.buyer, trade.seller}
        triggers.remove_uncovered(state, shrunk, set(cover.changed_stock))
