"""A futures series' daily settlement price. The arithmetic is exact, and only the result is rounded."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import IntEnum
from fractions import Fraction
from itertools import groupby
from statistics import mean

from exchange.rules.orders import BUY, SELL, Side
from exchange.rules.units import MAX_PRICE_GROSZE, WHOLE_BP, divide_half_up


class Method(IntEnum):
    PREVIOUS_PRICE = 0
    TRADES_IN_WINDOW = 1
    PAIR_AND_EARLIER_TRADES = 2
    OTHER_SERIES = 3


@dataclass(frozen=True, slots=True)
class Settings:
    window: timedelta
    trades_in_window: int
    trades_before_window: int
    widest_spread_bp: int
    shortest_life: timedelta
    end_period: timedelta


@dataclass(frozen=True, slots=True)
class Execution:
    """A trade, or all the trades of one balancing."""

    at: datetime
    price_grosze: int
    balancing: bool = False


@dataclass(frozen=True, slots=True)
class Life:
    """An order's unbroken stay in the book in continuous trading, with one priority. It excludes its end."""

    side: Side
    price_grosze: int
    start: datetime
    end: datetime
    # A reduction keeps an order's priority, and so its life, but it is a modification.
    reduced_at: datetime | None = None


@dataclass(frozen=True, slots=True)
class Pair:
    bid: Life
    ask: Life

    @property
    def midpoint(self) -> Fraction:
        return Fraction(self.bid.price_grosze + self.ask.price_grosze, 2)

    @property
    def spread(self) -> Fraction:
        return (self.ask.price_grosze - self.bid.price_grosze) / self.midpoint

    @property
    def overlap_ends(self) -> datetime:
        return min(self.bid.end, self.ask.end)


@dataclass(frozen=True, slots=True)
class SeriesDay:
    """What a series did in one session. The executions are in the order made."""

    previous_grosze: int | None
    executions: Sequence[Execution] = ()
    lives: Sequence[Life] = ()


@dataclass(frozen=True, slots=True)
class Related:
    """Another series, and the price that its move implies for this one."""

    instrument: str
    price_grosze: int
    previous_grosze: int
    implied: Fraction


@dataclass(frozen=True, slots=True)
class Working:
    """A settlement price with all that it was made from. Fractions that are prices are in grosze."""

    method: Method
    starting_price: Fraction
    executions: Sequence[Execution] = ()
    pair: Pair | None = None
    # The share of the trades' mean, where it is blended with the pair's midpoint.
    weight: Fraction | None = None
    related: Sequence[Related] = ()
    closing_bid_grosze: int | None = None
    closing_ask_grosze: int | None = None

    @property
    def mean(self) -> Fraction | None:
        return _mean_price(self.executions) if self.executions else None

    @property
    def corrected_price(self) -> Fraction:
        raised = max(self.starting_price, Fraction(self.closing_bid_grosze or 1))
        return min(raised, Fraction(self.closing_ask_grosze or MAX_PRICE_GROSZE))

    @property
    def price_grosze(self) -> int:
        return divide_half_up(*self.corrected_price.as_integer_ratio())


def settle(days: Mapping[str, SeriesDay], closes: datetime, settings: Settings) -> dict[str, Working]:
    """Price the series of one session. One with no trade, no pair and no previous price is left out."""
    priced = {
        code: _with_closing_orders(working, day, closes, settings)
        for code, day in days.items()
        if (working := _from_own_market(day, closes - settings.window, settings))
    }
    moves = [
        (code, working.price_grosze, before)
        for code, working in priced.items()
        if (before := days[code].previous_grosze)
    ]
    for code, day in days.items():
        if code not in priced and day.previous_grosze:
            priced[code] = _with_closing_orders(_from_others(day.previous_grosze, moves), day, closes, settings)
    return priced


def _mean_price(executions: Sequence[Execution]) -> Fraction:
    return mean(Fraction(execution.price_grosze) for execution in executions)


def _from_own_market(day: SeriesDay, window_opens: datetime, settings: Settings) -> Working | None:
    # No upper bound: a balancing that the close executes is stamped with the close itself.
    if latest := [trade for trade in day.executions if trade.at >= window_opens][-settings.trades_in_window :]:
        return Working(Method.TRADES_IN_WINDOW, _mean_price(latest), latest)
    method, earlier = Method.PAIR_AND_EARLIER_TRADES, day.executions[-settings.trades_before_window :]
    pair = best_pair(day.lives, window_opens, settings)
    if pair and earlier:
        weight = pair.spread / Fraction(settings.widest_spread_bp, WHOLE_BP)
        return Working(method, _mean_price(earlier) * weight + pair.midpoint * (1 - weight), earlier, pair, weight)
    if pair:
        return Working(method, pair.midpoint, pair=pair)
    return Working(method, _mean_price(earlier), earlier) if earlier else None


def _from_others(previous_grosze: int, moves: Sequence[tuple[str, int, int]]) -> Working:
    related = [Related(code, now, before, Fraction(now * previous_grosze, before)) for code, now, before in moves]
    if not related:
        return Working(Method.PREVIOUS_PRICE, Fraction(previous_grosze))
    return Working(Method.OTHER_SERIES, mean(other.implied for other in related), related=related)


def best_pair(lives: Sequence[Life], window_opens: datetime, settings: Settings) -> Pair | None:
    lasting = [life for life in lives if life.end > window_opens and life.end - life.start >= settings.shortest_life]
    widest = Fraction(settings.widest_spread_bp, WHOLE_BP)
    narrow = (pair for pair in _tops_of_book(lasting, window_opens) if pair.spread <= widest)
    return max(narrow, key=lambda pair: (-pair.spread, pair.overlap_ends), default=None)


def _tops_of_book(lives: Sequence[Life], window_opens: datetime) -> Iterator[Pair]:
    """The best buy and sell whenever a life begins. The best pair is one of these, so no other need be tried."""
    by_start = sorted(lives, key=lambda life: life.start)
    # Best price first and, at one price, the life that ends last.
    heaps: dict[Side, list[tuple[int, timedelta, int, Life]]] = {BUY: [], SELL: []}
    for now, begun in groupby(enumerate(by_start), key=lambda numbered: max(numbered[1].start, window_opens)):
        for number, life in begun:
            rank = -life.price_grosze if life.side is BUY else life.price_grosze
            heapq.heappush(heaps[life.side], (rank, window_opens - life.end, number, life))
        for heap in heaps.values():
            while heap and heap[0][-1].end <= now:
                heapq.heappop(heap)
        if heaps[BUY] and heaps[SELL]:
            yield Pair(heaps[BUY][0][-1], heaps[SELL][0][-1])


def _with_closing_orders(working: Working, day: SeriesDay, closes: datetime, settings: Settings) -> Working:
    since = closes - settings.end_period
    stood = [life for life in day.lives if life.end >= closes and (life.reduced_at or life.start) <= since]
    return replace(
        working,
        closing_bid_grosze=max((life.price_grosze for life in stood if life.side is BUY), default=None),
        closing_ask_grosze=min((life.price_grosze for life in stood if life.side is SELL), default=None),
    )
