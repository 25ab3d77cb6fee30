"""What follows when members' cash has moved outside a clearing run."""

from collections.abc import Iterable, Sequence

from clearing.futures import run as futures
from clearing.operations import ledgers
from exchange.rules.events import Trade
from exchange.sequencer.turn import Turn
from exchange.trading.operations import cover


def follow_cash(turn: Turn, members: Sequence[str], *, closed: Iterable[Trade] = ()) -> None:
    """Tell the exchange of the new limits and of trades that have ended, then make, revise or meet margin calls."""
    cover.apply_changes(turn, limits_grosze=ledgers.limits_of(members), closed=closed)
    futures.call_margins(turn, members)
