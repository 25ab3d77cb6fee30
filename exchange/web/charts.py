"""Charts as inline SVG. Positions are percentages, so a chart fits any width while its text keeps its size.

Prices are grosze and quantities are units. Floats here only position things on the screen.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import count

from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.translation import gettext
from django_stubs_ext import StrOrPromise

from exchange.members import formats, language
from exchange.rules.calendar import WARSAW, day_of, moment
from exchange.rules.units import Unit, scaled

_DAY_SECONDS = 86_400
_TIME_STEPS = [60 * minutes for minutes in (1, 2, 5, 10, 15, 30, 60, 120, 240, 360)]
_MOST_TICKS = 7
_MOST_DOTS = 40
_MOST_BARS = 120
_VOLUME_HEIGHT = 22

Tick = tuple[float, str]
# A price, and the whole quantity bid at it or above, or offered at it or below.
Level = tuple[int, int]


@dataclass(frozen=True)
class Point:
    at: date | datetime
    price_grosze: int
    volume: int = 0

    @property
    def seconds(self) -> float:
        return (self.at if isinstance(self.at, datetime) else moment(self.at)).timestamp()


@dataclass(frozen=True)
class _Scale:
    """Maps the values from `start` to `end` onto 0 to 100 percent."""

    start: float
    end: float

    def __call__(self, value: float) -> str:
        return f"{self.share(value):.2f}"

    def share(self, value: float) -> float:
        return 50 if self.start == self.end else 100 * (value - self.start) / (self.end - self.start)


def ticks(low: int, high: int, most: int = 5) -> range:
    """Round values that span `low` to `high`, in steps of 1, 2 or 5 times a power of ten."""
    if low == high:
        low, high = max(0, low - 1 - low // 100), high + 1 + high // 100
    step = next(step for power in count() for digit in (1, 2, 5) if (step := digit * 10**power) * most >= high - low)
    return range(low // step * step, high + step, step)


def _date_ticks(first: date, last: date) -> list[Tick]:
    span = (last - first).days
    all_days = [first + timedelta(days=offset) for offset in range(span + 1)]
    if span <= 92:
        days, pattern = all_days, formats.current().day_and_month
    elif span <= 3 * 366:
        days, pattern = [day for day in all_days if day.day == 1], formats.current().month_and_year
    else:
        days, pattern = [day for day in all_days if day.day == day.month == 1], "%Y"
    return [(moment(day).timestamp(), day.strftime(pattern)) for day in days[:: math.ceil(len(days) / _MOST_TICKS)]]


def _time_ticks(points: Sequence[Point]) -> list[Tick]:
    start, end = points[0].seconds, points[-1].seconds
    first, last = (datetime.fromtimestamp(seconds, WARSAW) for seconds in (start, end))
    if not isinstance(points[0].at, datetime) or end - start > _DAY_SECONDS:
        return [tick for tick in _date_ticks(day_of(first), day_of(last)) if tick[0] >= start]
    step = next(step for step in _TIME_STEPS if step * _MOST_TICKS > end - start)
    instants: Sequence[float] = range(math.ceil(start / step) * step, int(end) + 1, step) or [start]
    return [(seconds, f"{datetime.fromtimestamp(seconds, WARSAW):%H:%M}") for seconds in instants]


def _price_axis(prices: Sequence[int]) -> tuple[_Scale, list[tuple[str, str]]]:
    values = ticks(min(prices), max(prices))
    scale = _Scale(values[-1], values[0])
    return scale, [(scale(value), language.money(value)) for value in values]


def _bars(points: Sequence[Point], x: _Scale) -> list[tuple[str, str, str]]:
    totals: dict[float, int] = {}
    for point in points:
        position = round(x.share(point.seconds) * _MOST_BARS / 100) * 100 / _MOST_BARS
        totals[position] = totals.get(position, 0) + point.volume
    tallest = max(totals.values())
    heights = {position: _VOLUME_HEIGHT * total / tallest for position, total in totals.items() if total}
    return [(f"{position - 0.35:.2f}", f"{100 - height:.2f}", f"{height:.2f}") for position, height in heights.items()]


def _empty_chart() -> str:
    return format_html('<p class="empty">{}</p>', gettext("There is nothing to draw yet."))


def line(points: Sequence[Point], *, label: StrOrPromise, unit: str = Unit.KWH) -> str:
    """Prices in order of time, over dates or over moments, with bars where the points have volumes."""
    if not points:
        return _empty_chart()
    prices = [point.price_grosze for point in points]
    x = _Scale(points[0].seconds, points[-1].seconds)
    y, rows = _price_axis(prices)
    figures = {"first": prices[0], "last": prices[-1], "low": min(prices), "high": max(prices)}
    summary = gettext("First %(first)s, last %(last)s, lowest %(low)s, highest %(high)s.")
    dots = [
        (x(point.seconds), y(point.price_grosze), f"{language.figure(point.at)}: {language.money(point.price_grosze)}")
        for point in (points if len(points) <= _MOST_DOTS else points[-1:])
    ]
    context = {
        "label": label,
        "summary": summary % {name: language.money(price) for name, price in figures.items()},
        "price_unit": language.price_unit_name(unit),
        "rows": rows,
        "marks": [(x(seconds), text) for seconds, text in _time_ticks(points)],
        "bars": _bars(points, x),
        "curves": [("", "M" + "L".join(f"{x(point.seconds)} {y(point.price_grosze)}" for point in points))],
        "dots": dots,
    }
    return render_to_string("web/chart.html", context)


def _staircase(levels: Sequence[Level], x: Callable[[int], str], y: Callable[[int], str]) -> str:
    return f"M0 {y(levels[0][0])}" + "".join(f"V{y(price)}H{x(total)}" for price, total in levels) if levels else ""


def curves(
    demand: Sequence[Level], supply: Sequence[Level], *, label: StrOrPromise, unit: str, crossing: Level | None = None
) -> str:
    """An auction's curves, from cumulative levels in any order. `crossing` is its price and volume."""
    levels = [*demand, *supply, *([crossing] if crossing else [])]
    if not levels:
        return _empty_chart()
    totals = ticks(0, max(total for _price, total in levels))
    x = _Scale(0, totals[-1])
    y, rows = _price_axis([price for price, _total in levels])
    summary = gettext("The curves do not cross.")
    dots = []
    if crossing:
        summary = gettext("The curves cross at %(price)s for %(volume)s.") % {
            "price": f"{language.money(crossing[0])} {language.price_unit_name(unit)}",
            "volume": f"{language.measure(crossing[1], unit)}\N{NO-BREAK SPACE}{language.measure_name(unit)}",
        }
        dots = [(x(crossing[1]), y(crossing[0]), summary)]
    context = {
        "label": label,
        "summary": summary,
        "price_unit": language.price_unit_name(unit),
        "measure": language.measure_name(unit),
        "rows": rows,
        "marks": [(x(total), language.number(scaled(total, Unit(unit).decimals).normalize())) for total in totals],
        "curves": [("buy", _staircase(sorted(demand)[::-1], x, y)), ("sell", _staircase(sorted(supply), x, y))],
        "dots": dots,
    }
    return render_to_string("web/chart.html", context)


def sparkline(values: Sequence[int], *, label: StrOrPromise) -> str:
    if len(values) < 2:
        return ""
    x, y = _Scale(0, len(values) - 1), _Scale(max(values), min(values))
    return format_html(
        '<svg class="sparkline" viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label="{}">'
        '<path class="curve" d="M{}"/></svg>',
        label,
        "L".join(f"{x(position)} {y(value)}" for position, value in enumerate(values)),
    )
