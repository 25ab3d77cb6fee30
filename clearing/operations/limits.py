"""Updating limits and margin calls after cash has moved outside a clearing run."""

from collections.abc import Iterable, Sequence

from clearing.futures.operations import margin_calls
from clearing.queries import balances
from exchange.rules.events import Trade
from exchange.sequencer.turn import Turn
from exchange.trading.operations import cover


def update_limits(turn: Turn, members: Sequence[str], *, closed: Iterable[Trade] = ()) -> None:
    """Apply the members' new limits and the `closed` trades to cover, then make, revise or meet margin calls."""
    cover.apply_changes(turn, limits_grosze=balances.limits_by_member(members), closed=closed)
    margin_calls.call_margins(turn, members)
