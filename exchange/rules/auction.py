"""Choosing the single price of an auction or a balancing. `uncrossing` then executes the orders at it."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from exchange.rules.book import Level, Match
from exchange.rules.orders import Order


class Stretch(NamedTuple):
    """Neighbouring prices at which demand and supply are the same."""

    low_grosze: int
    high_grosze: int
    demand: int
    supply: int


@dataclass(frozen=True, slots=True)
class Outcome:
    """The volume and its price. Where the two prices differ, a draw picks one."""

    low_grosze: int
    high_grosze: int
    volume: int

    @property
    def drawn(self) -> bool:
        return self.low_grosze != self.high_grosze

    def price(self, seed: str, instrument: str, number: int) -> int:
        """The draw for the instrument's `number`th auction or balancing of the day. Anyone can repeat it."""
        return self.high_grosze if draw_digest(seed, instrument, number)[-1] % 2 else self.low_grosze


def draw_digest(seed: str, instrument: str, number: int) -> bytes:
    return hashlib.sha256(f"{seed}:{instrument}:{number}".encode()).digest()


def stretches(bids: Sequence[Level], asks: Sequence[Level]) -> Iterator[Stretch]:
    """A stretch for each limit price and each gap between two, so the cost depends on the orders, not on the grid."""
    wanted, offered = dict(bids), dict(asks)
    demand, supply, previous = sum(wanted.values()), 0, None
    for price in sorted(wanted.keys() | offered.keys()):
        if previous is not None and price - previous > 1:
            yield Stretch(previous + 1, price - 1, demand, supply)
        supply += offered.get(price, 0)
        yield Stretch(price, price, demand, supply)
        demand -= wanted.get(price, 0)
        previous = price


def outcome(bids: Sequence[Level], asks: Sequence[Level]) -> Outcome | None:
    """Choose among all prices on the grid. None if nothing would trade.

    Keep those with the largest volume, and of these those with the smallest surplus. Then take the highest with a
    surplus of demand, or the lowest with a surplus of supply. A draw decides if there are both, or no surplus at all.
    """
    candidates = list(stretches(bids, asks))
    volume = max((min(stretch.demand, stretch.supply) for stretch in candidates), default=0)
    if not volume:
        return None
    largest = [stretch for stretch in candidates if min(stretch.demand, stretch.supply) == volume]
    surplus = min(abs(stretch.demand - stretch.supply) for stretch in largest)
    over_demanded = [stretch for stretch in largest if stretch.demand - stretch.supply == surplus]
    over_supplied = [stretch for stretch in largest if stretch.supply - stretch.demand == surplus]
    if not surplus:
        return Outcome(over_demanded[0].low_grosze, over_demanded[-1].high_grosze, volume)
    prices = [highest.high_grosze for highest in over_demanded[-1:]]
    prices += [lowest.low_grosze for lowest in over_supplied[:1]]
    return Outcome(prices[0], prices[-1], volume)


def pair_off(buys: Sequence[Match], sells: Sequence[Match]) -> Iterator[tuple[Order, Order, int]]:
    """Turn two queues of the same total volume into trades."""
    offers, left = iter(sells), 0
    for buy, wanted in buys:
        while wanted:
            if not left:
                sell, left = next(offers)
            quantity = min(wanted, left)
            yield buy, sell, quantity
            wanted -= quantity
            left -= quantity
