"""What follows when members' cash has moved outside a clearing run."""

from collections.abc import Iterable, Sequence

from clearing import ledgers
from clearing.futures import run as futures
from exchange.markets.turn import Turn
from exchange.rules.events import Trade
from exchange.trading.operations import cover


def follow_cash(turn: Turn, members: Sequence[str], *, closed: Iterable[Trade] = ()) -> None:
    """Tell the exchange of the new limits and of trades that have ended, then make, revise or meet margin calls."""
    cover.tell(turn, limits_grosze=ledgers.limits_of(members), closed=closed)
    futures.call_margins(turn, members)
