"""Which trades a clearing run settles, and in what order."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush

from exchange.rules.events import Trade

# An account and an instrument.
Stock = tuple[str, str]


@dataclass(frozen=True, slots=True)
class Delivery:
    """Units that change accounts, and the trades that this settles: one, or all that two accounts have left."""

    instrument: str
    source: str
    target: str
    quantity: int
    trades: Sequence[Trade]


def deliveries(trades: Sequence[Trade], free: Mapping[Stock, int]) -> Iterator[Delivery]:
    """`trades` are in the order made, and `free` is by account and instrument. What is not yielded is suspended.

    Passes over the trades repeat until none settles. Then, of the pairs of accounts whose net seller holds the
    difference, the pair with the oldest trade settles all its trades together, and the passes start again.
    """
    run = _Run(trades, free)
    yield from run.passes()
    pairs: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for index, trade in run.left.items():
        pairs[(trade.instrument, *sorted((trade.seller_account, trade.buyer_account)))].append(index)
    run.pair_up(list(pairs.values()))
    while netted := run.net_one_pair():
        yield netted
        yield from run.passes()


@dataclass(slots=True)
class _Pair:
    """The trades that two accounts have left in one instrument, newest first, and what `first` has sold net."""

    first: Stock
    second: Stock
    indices: list[int]
    sold: int = 0

    def count(self, trade: Trade, sign: int) -> None:
        account = self.first[0]
        self.sold += sign * trade.quantity * ((trade.seller_account == account) - (trade.buyer_account == account))


class _Run:
    """A pass looks only at trades whose seller has received enough since their last try: no other could move."""

    def __init__(self, trades: Sequence[Trade], free: Mapping[Stock, int]) -> None:
        self.held = Counter(free)
        self.left = dict(enumerate(trades))
        # A heap of the trades to try: the number of the pass, and the index of the trade.
        self.due = [(0, index) for index in self.left]
        # For each seller, a heap of the trades that it could not deliver: the quantity, and the index.
        self.waiting: dict[Stock, list[tuple[int, int]]] = defaultdict(list)
        self.pairs: list[_Pair] = []
        self.pair_of: dict[int, _Pair] = {}

    def passes(self) -> Iterator[Delivery]:
        while self.due:
            number, index = heappop(self.due)
            trade = self.left[index]
            seller = trade.seller_account, trade.instrument
            if self.held[seller] < trade.quantity:
                heappush(self.waiting[seller], (trade.quantity, index))
                continue
            del self.left[index]
            if pair := self.pair_of.get(index):
                pair.count(trade, -1)
            self._move(seller, (trade.buyer_account, trade.instrument), trade.quantity, number, index)
            yield Delivery(trade.instrument, trade.seller_account, trade.buyer_account, trade.quantity, (trade,))

    def pair_up(self, groups: list[list[int]]) -> None:
        for indices in groups:
            oldest = self.left[indices[0]]
            pair = _Pair(
                (oldest.seller_account, oldest.instrument), (oldest.buyer_account, oldest.instrument), indices[::-1]
            )
            self.pairs.append(pair)
            for index in indices:
                pair.count(self.left[index], +1)
                self.pair_of[index] = pair

    def net_one_pair(self) -> Delivery | None:
        for pair in self.pairs:
            while pair.indices and pair.indices[-1] not in self.left:
                pair.indices.pop()
        self.pairs = [pair for pair in self.pairs if pair.indices]
        able = [pair for pair in self.pairs if -self.held[pair.second] <= pair.sold <= self.held[pair.first]]
        if not able:
            return None
        pair = min(able, key=lambda pair: pair.indices[-1])
        trades = [self.left.pop(index) for index in reversed(pair.indices) if index in self.left]
        source, target = (pair.first, pair.second) if pair.sold >= 0 else (pair.second, pair.first)
        self._move(source, target, abs(pair.sold), 0, -1)
        return Delivery(source[1], source[0], target[0], abs(pair.sold), trades)

    def _move(self, source: Stock, target: Stock, quantity: int, number: int, reached: int) -> None:
        """Move units during the pass `number`, which is at the index `reached`, and retry what they unblock."""
        self.held[source] -= quantity
        self.held[target] += quantity
        waiting = self.waiting[target]
        while waiting and waiting[0][0] <= self.held[target]:
            _quantity, index = heappop(waiting)
            if index in self.left:
                heappush(self.due, (number + (index < reached), index))
