"""The single price of an auction or a balancing."""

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
        return self.high_grosze if draw_digest(seed, instrument, number)[-1] % 2 else self.low_grosze


def draw_digest(seed: str, instrument: str, number: int) -> bytes:
    return hashlib.sha256(f"{seed}:{instrument}:{number}".encode()).digest()


def stretches(bids: Sequence[Level], asks: Sequence[Level]) -> Iterator[Stretch]:
    """Each limit and each gap between two limits, so the work follows the orders and not the range of prices."""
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
    """The largest volume, then the smallest surplus, then the side of the surplus. None if nothing would trade."""
    candidates = list(stretches(bids, asks))
    volume = max((min(one.demand, one.supply) for one in candidates), default=0)
    if not volume:
        return None
    largest = [one for one in candidates if min(one.demand, one.supply) == volume]
    surplus = min(abs(one.demand - one.supply) for one in largest)
    over_demanded = [one for one in largest if one.demand - one.supply == surplus]
    over_supplied = [one for one in largest if one.supply - one.demand == surplus]
    if not surplus:
        return Outcome(over_demanded[0].low_grosze, over_demanded[-1].high_grosze, volume)
    prices = [one.high_grosze for one in over_demanded[-1:]] + [one.low_grosze for one in over_supplied[:1]]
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
