import gc
import random
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from statistics import median
from time import process_time

from benchmarks import matchers
from benchmarks.measuring import Target, figure, interleaved
from exchange.rules.book import Book
from exchange.rules.orders import BUY, SELL, Order

AHEAD = Target(1.2, "×", at_least=True)
BOOK, RULES = "Kurs, the bare book", "Kurs, all rules: checks, cover and events"


def seeded_stream(length):
    """Number, whether it buys, price and quantity; with no quantity, the cancellation of an order that still rests."""
    chance, book, placed, stream, number = random.Random(1), Book(), [], [], 0
    while len(stream) < length:
        kind, buys = chance.random(), chance.random() < 0.5
        if kind < 0.35:
            if order := _draw_resting(chance, placed):
                book.own(order).remove(order)
                stream.append((order.id, order.side is BUY, order.price_grosze, 0))
            continue
        number += 1
        # A marketable order reaches as far as the other side's last level.
        away = -50 if kind < 0.45 else chance.randint(1, 50)
        order = Order(number, BUY if buys else SELL, chance.randint(1, 100), 10_000 + (-away if buys else away))
        stream.append((number, buys, order.price_grosze, order.quantity))
        for resting, part in book.opposite(order).matches(order.price_grosze, order.quantity):
            book.own(resting).fill(resting, part)
            order.filled += part
        if order.remaining:
            book.own(order).add(order)
            placed.append(order)
    return stream


def _draw_resting(chance, placed):
    while placed:
        if (order := placed.pop(chance.randrange(len(placed)))).remaining:
            return order
    return None


def _rate(matcher, stream, expected):
    gc.collect()
    began = process_time()
    trades = matcher(stream)
    seconds = process_time() - began
    if trades != expected:
        raise RuntimeError(f"{matcher.__name__} made other trades than the book")
    return len(stream) / seconds


def run(lab):
    stream, peers = seeded_stream(lab.size(200_000, quick=20_000)), {}
    for name, matcher in matchers.PEERS.items():
        try:
            peers[f"{name} {version(name)}"] = matcher
        except PackageNotFoundError:
            yield f"{name} is missing: the extra `bench` installs the peers that this Python can run"
    expected = matchers.kurs_book(stream)
    everyone = {BOOK: matchers.kurs_book, RULES: matchers.kurs_rules, **peers}
    rates = interleaved({name: partial(_rate, one, stream, expected) for name, one in everyone.items()}, 5)
    yield f"{len(stream):,} commands; all made the same {len(expected):,} trades"
    for name, each in rates.items():
        yield figure(name, median(each), "a second")
    if peers:
        fastest = max(peers, key=lambda name: median(rates[name]))
        for label, own in (("the bare book", BOOK), ("all rules", RULES)):
            yield AHEAD.judge(f"{label} ÷ {fastest}", median(rates[own]) / median(rates[fastest]))
    if len(peers) < len(matchers.PEERS):
        yield "A faster peer may be missing, so these ratios do not settle the target"
