"""How the register and the clearing house update the holdings, limits and unsettled trades that cover orders."""

from collections.abc import Iterable, Mapping

from exchange.rules import triggers
from exchange.rules.cover import Cover
from exchange.rules.events import Trade
from exchange.sequencer.turn import Turn
from exchange.trading.store import change_state, read_state


def totals(turn: Turn) -> Cover:
    """Every member's cover, for reading and for its `require_*` checks. Change it only with `apply_changes`."""
    return read_state(turn).cover


def apply_changes(
    turn: Turn,
    *,
    limits_grosze: Mapping[str, int] | None = None,
    held_changes: Mapping[tuple[str, str], int] | None = None,
    closed: Iterable[Trade] = (),
) -> None:
    """Apply new limits, changes of free holdings by account and instrument, and settled or cancelled trades.

    Orders that have lost their cover are removed only after all the changes are applied. The caller journals the cause.
    """
    with change_state(turn) as state:
        cover = state.cover
        members_to_check = set()
        for member, limit_grosze in (limits_grosze or {}).items():
            before_grosze = cover.cash_of(member).limit_grosze
            if limit_grosze != before_grosze:
                cover.change_cash(member).limit_grosze = limit_grosze
            if limit_grosze < before_grosze:
                members_to_check.add(member)
        for key, change in (held_changes or {}).items():
            cover.change_stock(*key).held += change
        for trade in closed:
            state.count_unsettled(trade, -1)
            members_to_check |= {trade.buyer, trade.seller}
        triggers.remove_uncovered(state, members_to_check, set(cover.changed_stock))
