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

    Trades are gone over until none moves. Then the two accounts with the oldest trade left that can settle
    their difference do so, and it starts over.
    """
    run = _Run(trades, free)
    yield from run.passes()
    pairs: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for place, trade in run.left.items():
        pairs[(trade.instrument, *sorted((trade.seller_account, trade.buyer_account)))].append(place)
    run.pair_up(list(pairs.values()))
    while netted := run.net_one_pair():
        yield netted
        yield from run.passes()


@dataclass(slots=True)
class _Pair:
    """The trades that two accounts have left in one instrument, newest first, and what `one` has sold net."""

    one: Stock
    other: Stock
    places: list[int]
    sold: int = 0

    def count(self, trade: Trade, sign: int) -> None:
        one = self.one[0]
        self.sold += sign * trade.quantity * ((trade.seller_account == one) - (trade.buyer_account == one))


class _Run:
    """A pass looks only at trades whose seller has received enough since their last try: no other could move."""

    def __init__(self, trades: Sequence[Trade], free: Mapping[Stock, int]) -> None:
        self.held = Counter(free)
        self.left = dict(enumerate(trades))
        # Heaps: of pass and place, and for each seller of quantity and place.
        self.due = [(0, place) for place in self.left]
        self.waiting: dict[Stock, list[tuple[int, int]]] = defaultdict(list)
        self.pairs: list[_Pair] = []
        self.pair_of: dict[int, _Pair] = {}

    def passes(self) -> Iterator[Delivery]:
        while self.due:
            number, place = heappop(self.due)
            trade = self.left[place]
            seller = trade.seller_account, trade.instrument
            if self.held[seller] < trade.quantity:
                heappush(self.waiting[seller], (trade.quantity, place))
                continue
            del self.left[place]
            if pair := self.pair_of.get(place):
                pair.count(trade, -1)
            self._move(seller, (trade.buyer_account, trade.instrument), trade.quantity, number, place)
            yield Delivery(trade.instrument, trade.seller_account, trade.buyer_account, trade.quantity, (trade,))

    def pair_up(self, groups: list[list[int]]) -> None:
        for places in groups:
            first = self.left[places[0]]
            pair = _Pair(
                (first.seller_account, first.instrument), (first.buyer_account, first.instrument), places[::-1]
            )
            self.pairs.append(pair)
            for place in places:
                pair.count(self.left[place], +1)
                self.pair_of[place] = pair

    def net_one_pair(self) -> Delivery | None:
        for pair in self.pairs:
            while pair.places and pair.places[-1] not in self.left:
                pair.places.pop()
        self.pairs = [pair for pair in self.pairs if pair.places]
        able = [pair for pair in self.pairs if -self.held[pair.other] <= pair.sold <= self.held[pair.one]]
        if not able:
            return None
        pair = min(able, key=lambda pair: pair.places[-1])
        trades = [self.left.pop(place) for place in reversed(pair.places) if place in self.left]
        source, target = (pair.one, pair.other) if pair.sold >= 0 else (pair.other, pair.one)
        self._move(source, target, abs(pair.sold), 0, -1)
        return Delivery(source[1], source[0], target[0], abs(pair.sold), trades)

    def _move(self, source: Stock, target: Stock, quantity: int, number: int, reached: int) -> None:
        """Move units during the pass `number`, which has reached the given place."""
        self.held[source] -= quantity
        self.held[target] += quantity
        waiting = self.waiting[target]
        while waiting and waiting[0][0] <= self.held[target]:
            _quantity, place = heappop(waiting)
            if place in self.left:
                heappush(self.due, (number + (place < reached), place))
