"""How much of a session a market maker has quoted as agreed."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from exchange.rules.orders import BUY, SELL, Side
from exchange.rules.units import WHOLE_BP

# Includes its start and excludes its end.
Period = tuple[datetime, datetime]


@dataclass(frozen=True, slots=True)
class Quote:
    """The unfilled part of an order, for as long as it rested in the book."""

    side: Side
    price_grosze: int
    quantity: int
    start: datetime
    end: datetime


@dataclass(frozen=True, slots=True)
class Presence:
    """`obliged` and `exempt` add up to the time of trading; `quoted` is a part of `obliged`."""

    obliged: timedelta
    exempt: timedelta
    quoted: timedelta

    @property
    def share_bp(self) -> int | None:
        """Rounded down, so that it reaches an agreed share only when the exact figure does."""
        return self.quoted * WHOLE_BP // self.obliged if self.obliged else None


def price_for(quantity: int, levels: Mapping[int, int], side: Side) -> int | None:
    """The worst price that someone would get who traded `quantity` with these orders."""
    for price_grosze in sorted(levels, reverse=side is BUY):
        quantity -= levels[price_grosze]
        if quantity <= 0:
            return price_grosze
    return None


def is_quoting(book: Mapping[Side, Mapping[int, int]], *, min_quantity: int, max_spread_bp: int) -> bool:
    bid, ask = (price_for(min_quantity, book[side], side) for side in (BUY, SELL))
    # The spread is the difference over the midpoint.
    return bid is not None and ask is not None and 2 * (ask - bid) * WHOLE_BP <= max_spread_bp * (ask + bid)


def measure(
    quotes: Iterable[Quote],
    *,
    trading: Iterable[Period],
    exempt: Iterable[Period],
    min_quantity: int,
    max_spread_bp: int,
) -> Presence:
    """Periods may overlap, and one that does not end after its start counts for nothing."""
    book: dict[Side, Counter[int]] = {BUY: Counter(), SELL: Counter()}
    open_periods: Counter[str] = Counter()
    quote_changes: dict[datetime, list[tuple[Quote, int]]] = defaultdict(list)
    period_changes: dict[datetime, Counter[str]] = defaultdict(Counter)
    for quote in quotes:
        quote_changes[quote.start].append((quote, quote.quantity))
        quote_changes[quote.end].append((quote, -quote.quantity))
    for name, periods in (("trading", trading), ("exempt", exempt)):
        for start, end in periods:
            period_changes[start][name] += 1
            period_changes[max(start, end)][name] -= 1
    obliged = excused = quoted = timedelta()
    for start, end in pairwise(sorted(quote_changes.keys() | period_changes.keys())):
        open_periods.update(period_changes.get(start, ()))
        for quote, change in quote_changes.get(start, ()):
            levels = book[quote.side]
            levels[quote.price_grosze] += change
            if not levels[quote.price_grosze]:
                del levels[quote.price_grosze]
        if open_periods["trading"] and open_periods["exempt"]:
            excused += end - start
        elif open_periods["trading"]:
            obliged += end - start
            if is_quoting(book, min_quantity=min_quantity, max_spread_bp=max_spread_bp):
                quoted += end - start
    return Presence(obliged, excused, quoted)
