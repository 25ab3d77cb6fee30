"""Futures positions: what they have gained, the margin that they need, and who delivers to whom."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from exchange.rules.units import MAX_QUANTITY, RIGHTS_PER_CONTRACT, WHOLE_BP, Unit, divide_half_up, value_grosze


@dataclass(frozen=True, slots=True)
class Position:
    """One account's undelivered trades in one series, marked to a price. It may be flat and still have a gain."""

    member: str
    account: str
    instrument: str
    # Contracts bought less contracts sold.
    net: int
    # The value of the purchases less that of the sales.
    cost_grosze: int
    price_grosze: int

    @property
    def value_grosze(self) -> int:
        return value_grosze(Unit.CONTRACT, self.price_grosze, abs(self.net))

    @property
    def gain_grosze(self) -> int:
        """Negative for a loss."""
        return value_grosze(Unit.CONTRACT, self.price_grosze, self.net) - self.cost_grosze

    @property
    def rights_to_deliver(self) -> int:
        return max(0, -self.net) * RIGHTS_PER_CONTRACT


@dataclass(frozen=True, slots=True)
class Requirement:
    for_positions_grosze: int
    gain_grosze: int

    @property
    def for_loss_grosze(self) -> int:
        return max(0, -self.gain_grosze)

    @property
    def total_grosze(self) -> int:
        return self.for_positions_grosze + self.for_loss_grosze


def requirement(positions: Sequence[Position], rate_bp: int) -> Requirement:
    """A member's margin. Gains offset losses across its accounts, but a long never offsets a short."""
    value = sum(position.value_grosze for position in positions)
    return Requirement(divide_half_up(value * rate_bp, WHOLE_BP), sum(position.gain_grosze for position in positions))


def pair_for_delivery(positions: Iterable[Position]) -> Iterator[tuple[Position, Position, int]]:
    """Pair the shorts of a series with its longs. Yields the short, the long and the rights of each delivery trade."""
    ordered = sorted(positions, key=lambda position: position.account)
    longs = (position for position in ordered if position.net > 0)
    wanted = 0
    for short in ordered:
        owed = short.rights_to_deliver
        while owed:
            if not wanted:
                long = next(longs)
                wanted = long.net * RIGHTS_PER_CONTRACT
            rights = min(owed, wanted, MAX_QUANTITY)
            yield short, long, rights
            owed, wanted = owed - rights, wanted - rights
