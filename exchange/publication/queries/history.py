"""An index over time: its latest value, its past, and its means."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import Count, Max, Min, OuterRef, Q, QuerySet, Sum
from django.db.models.functions import Trunc

from exchange.markets.models import Instrument
from exchange.publication import queries
from exchange.publication.models import CURRENT, PRICED, Result, Segment
from exchange.rules.calendar import FIRST_DAY, LAST_DAY
from exchange.rules.markets import RPM
from exchange.rules.refusal import Refusal
from exchange.rules.units import divide_half_up
from exchange.trading.queries import listing_order

Period = Literal["month", "year"]


@dataclass(frozen=True)
class Series:
    """An index, or the settlement prices of a futures series."""

    instrument: Instrument
    segment: str

    @property
    def name(self) -> str:
        return Result(instrument=self.instrument, segment=self.segment).index_name or self.instrument.code

    def results(self, since: date | None = None, until: date | None = None) -> QuerySet[Result]:
        """The days that have a price."""
        priced = queries.public_results().filter(PRICED, instrument=self.instrument, segment=self.segment)
        return priced.filter(day__range=(since or date.min, until or date.max))

    def latest(self) -> Result | None:
        """The last result that has a price, ready for `change_bp`."""
        return queries.with_previous(self.results()).order_by("-day").first()

    def daily_prices(self, since: date | None, until: date | None) -> list[tuple[date, int, int]]:
        """Each day with its price in grosze and its volume, oldest first."""
        results = self.results(since, until).order_by("day")
        rows = results.values_list("day", "index_grosze", "settlement_price_grosze", "volume")
        return [(day, index or settlement or 0, volume) for day, index, settlement, volume in rows]


@dataclass(frozen=True)
class ByDay:
    """Results for the API to page in order of day.

    It would page a plain queryset by id, and an imported or corrected day has a higher id than the days after it.
    """

    results: QuerySet[Result]

    def __getitem__(self, part: slice) -> list[Result]:
        # No series has more rows than the calendar has days, and the database would refuse a huge offset.
        return list(self.results.order_by("day")[part]) if part.start <= (LAST_DAY - FIRST_DAY).days else []


def _series_of(instruments: Iterable[Instrument]) -> list[Series]:
    return [
        Series(instrument, segment)
        for instrument in sorted(instruments, key=listing_order)
        for segment in Segment
        if segment == Segment.SESSION or instrument.market == RPM
    ]


def series_named(name: str) -> Series:
    """By the index's name or, for the session's index, also by the instrument's code."""
    for series in _series_of(Instrument.objects.all()):
        if name.lower() in (series.name.lower(), series.instrument.code.lower()):
            return series
    raise Refusal("not_found", "There is no index %(name)s.", name=name[:40])


@dataclass(frozen=True)
class IndexSummary:
    """A series' latest result, and its recent prices, oldest first."""

    series: Series
    result: Result | None
    recent_grosze: list[int]

    @property
    def change_bp(self) -> int | None:
        return queries.change_bp(self.result) if self.result else None


def index_summaries(*, quoted_on: date | None = None, recent_values: int = 1) -> list[IndexSummary]:
    """Every series, or those quoted on a day. It takes three queries, and reads `recent_values` rows a series."""
    instruments = Instrument.objects.quoted_on(quoted_on) if quoted_on else Instrument.objects.all()
    priced = Result.objects.filter(CURRENT, PRICED, instrument=OuterRef("pk")).order_by("-day").values("id")
    recent = {segment.value: ArraySubquery(priced.filter(segment=segment)[:recent_values]) for segment in Segment}
    # Each series with the ids of its latest results, newest first.
    recent_ids = [
        (series, getattr(series.instrument, series.segment)) for series in _series_of(instruments.annotate(**recent))
    ]
    rows = Result.objects.filter(id__in=[result_id for _series, ids in recent_ids for result_id in ids])
    prices = {
        result_id: index or settlement or 0
        for result_id, index, settlement in rows.values_list("id", "index_grosze", "settlement_price_grosze")
    }
    latest = queries.with_previous(queries.public_versions()).in_bulk([ids[0] for _series, ids in recent_ids if ids])
    return [
        IndexSummary(series, latest[ids[0]] if ids else None, [prices[result_id] for result_id in reversed(ids)])
        for series, ids in recent_ids
    ]


@dataclass(frozen=True)
class Mean:
    """The totals of one series over the month or the year that begins on `starts`."""

    starts: date
    weight: int
    volume: int
    value_grosze: int
    trades: int
    days: int
    imported_days: int
    low_grosze: int | None
    high_grosze: int | None

    @property
    def mean_grosze(self) -> int:
        return divide_half_up(self.weight, self.volume)


def means(series: Series, period: Period, since: date | None = None, until: date | None = None) -> list[Mean]:
    """The volume-weighted mean of each month or year that overlaps these dates, taken over the whole period."""
    first = since and since.replace(day=1, month=1 if period == "year" else since.month)
    traded = series.results(first).filter(volume__gt=0).annotate(starts=Trunc("day", period))
    totals = traded.filter(starts__lte=until or date.max).values_list("starts").order_by("starts")
    figures = {
        "all_weight": Sum("weight"),
        "all_volume": Sum("volume"),
        "all_value": Sum("value_grosze"),
        "all_trades": Sum("trades"),
        "days": Count("id"),
        "imported_days": Count("id", filter=Q(imported=True)),
        "low": Min("min_price_grosze"),
        "high": Max("max_price_grosze"),
    }
    return [Mean(*row) for row in totals.annotate(**figures)]
