"""What the trading screen shows of a member's futures."""

from clearing.futures.queries import positions
from exchange.markets.reference import Reference
from exchange.rules.margin import Position


def _positions(member: str, series: str) -> list[Position]:
    return positions.positions(Reference(), member=member, codes=[series])


POSITIONS = [_positions]
