"""An order book in price-time priority."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator

from exchange.rules.orders import BUY, Order

# A resting order, and how much of it executes.
Match = tuple[Order, int]
# A price, and the quantity at it.
Level = tuple[int, int]


class BookSide:
    """The bids or the asks. Levels are sorted by rank (price times `sign`), so the best is last and cheap to remove."""

    __slots__ = ("_queues", "_ranks", "_sign")

    def __init__(self, sign: int) -> None:
        self._sign = sign
        self._ranks: list[int] = []
        self._queues: dict[int, OrderedDict[int, Order]] = {}

    def __iter__(self) -> Iterator[Order]:
        for rank in reversed(self._ranks):
            yield from self._queues[rank].values()

    @property
    def best(self) -> int | None:
        return self._ranks[-1] * self._sign if self._ranks else None

    def levels(self) -> list[Level]:
        return [
            (rank * self._sign, sum(order.remaining for order in self._queues[rank].values()))
            for rank in reversed(self._ranks)
        ]

    def add(self, order: Order) -> None:
        assert order.price_grosze is not None
        rank = order.price_grosze * self._sign
        queue = self._queues.get(rank)
        if queue is None:
            queue = self._queues[rank] = OrderedDict()
            insort(self._ranks, rank)
        queue[order.id] = order

    def remove(self, order: Order) -> None:
        assert order.price_grosze is not None
        rank = order.price_grosze * self._sign
        queue = self._queues[rank]
        del queue[order.id]
        if not queue:
            del self._queues[rank], self._ranks[bisect_left(self._ranks, rank)]

    def matches(self, limit_grosze: int | None, quantity: int) -> list[Match]:
        """What an order from the other side would execute against, best first. Changes nothing."""
        found: list[Match] = []
        worst = None if limit_grosze is None else limit_grosze * self._sign
        for rank in reversed(self._ranks):
            if worst is not None and rank < worst:
                break
            for resting in self._queues[rank].values():
                remaining = resting.quantity - resting.filled
                if remaining >= quantity:
                    found.append((resting, quantity))
                    return found
                found.append((resting, remaining))
                quantity -= remaining
        return found

    def within(self, limit_grosze: int) -> Iterator[Order]:
        """Every order that a limit from the other side crosses."""
        for rank in reversed(self._ranks[bisect_left(self._ranks, limit_grosze * self._sign) :]):
            yield from self._queues[rank].values()

    def fill(self, resting: Order, quantity: int) -> None:
        """Execute part or all of an order, which keeps its priority until nothing is left."""
        resting.filled += quantity
        if resting.filled == resting.quantity:
            self.remove(resting)


class Book:
    __slots__ = ("asks", "bids")

    def __init__(self) -> None:
        self.bids, self.asks = BookSide(1), BookSide(-1)

    def own(self, order: Order) -> BookSide:
        """The side on which this order rests."""
        return self.bids if order.side is BUY else self.asks

    def opposite(self, order: Order) -> BookSide:
        return self.asks if order.side is BUY else self.bids

    @property
    def crossed(self) -> bool:
        bid, ask = self.bids.best, self.asks.best
        return bid is not None and ask is not None and bid >= ask
