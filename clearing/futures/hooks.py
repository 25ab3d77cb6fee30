"""What futures register with the apps below them."""

from clearing.futures.queries import positions
from exchange.markets.reference import Reference
from exchange.rules.margin import Position
from exchange.trading.hooks import POSITIONS


def _positions(member: str, series: str) -> list[Position]:
    return positions.positions(Reference(), member=member, codes=[series])


POSITIONS.register(_positions)
