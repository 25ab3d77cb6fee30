"""Which trades a clearing run settles, and in what order."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from exchange.rules.events import Trade


@dataclass(frozen=True, slots=True)
class Delivery:
    """Units that change accounts, and the trades that this settles: one, or all that two accounts have left."""

    instrument: str
    source: str
    target: str
    quantity: int
    trades: Sequence[Trade]


def deliveries(trades: Sequence[Trade], free: Mapping[tuple[str, str], int]) -> Iterator[Delivery]:
    """`trades` are in the order made, and `free` is by account and instrument. What is not yielded is suspended."""
    held = Counter(free)
    left = list(trades)
    while left:
        stuck = []
        for trade in left:
            whole = Delivery(trade.instrument, trade.seller_account, trade.buyer_account, trade.quantity, (trade,))
            if _move(held, whole):
                yield whole
            else:
                stuck.append(trade)
        if len(stuck) == len(left):
            netted = next((net for net in _netted(stuck) if _move(held, net)), None)
            if netted is None:
                return
            yield netted
            settled = {trade.id for trade in netted.trades}
            stuck = [trade for trade in stuck if trade.id not in settled]
        left = stuck


def _move(held: Counter[tuple[str, str]], delivery: Delivery) -> bool:
    if held[delivery.source, delivery.instrument] < delivery.quantity:
        return False
    held[delivery.source, delivery.instrument] -= delivery.quantity
    held[delivery.target, delivery.instrument] += delivery.quantity
    return True


def _netted(trades: Sequence[Trade]) -> Iterator[Delivery]:
    pairs: dict[tuple[str, ...], list[Trade]] = defaultdict(list)
    for trade in trades:
        pairs[(trade.instrument, *sorted((trade.seller_account, trade.buyer_account)))].append(trade)
    for (instrument, one, other), mutual in pairs.items():
        sold = sum(trade.quantity * ((trade.seller_account == one) - (trade.buyer_account == one)) for trade in mutual)
        source, target = (one, other) if sold >= 0 else (other, one)
        yield Delivery(instrument, source, target, abs(sold), mutual)
