"""The series' calendar and their settlement prices."""

from dataclasses import dataclass
from datetime import date, datetime

from django.db import models
from django.db.models import OuterRef, QuerySet, Subquery
from django.utils.translation import pgettext_lazy

from clearing.parameters import CLEARING_TIME
from exchange.markets.models import Instrument
from exchange.markets.reference import Reference
from exchange.publication.models import Result
from exchange.publication.queries.settlement import prices
from exchange.rules import instruments
from exchange.rules.calendar import DAY, at_minute, moment, next_business_day
from exchange.rules.markets import RTPM
from exchange.rules.refusal import Refusal

# How many series the calendar shows before they are listed.
_SERIES_ANNOUNCED = 2


class Stage(models.TextChoices):
    PLANNED = "planned", pgettext_lazy("series", "To be listed")
    QUOTED = "quoted", pgettext_lazy("series", "Quoted")
    EXPIRED = "expired", pgettext_lazy("series", "Awaiting delivery")
    DELIVERED = "delivered", pgettext_lazy("series", "Delivered")


@dataclass(frozen=True)
class Series:
    code: str
    stage: Stage
    first_day: date
    last_day: date
    delivery_at: datetime
    price_day: date | None = None
    settlement_price_grosze: int | None = None


def clearing_run_on(reference: Reference, day: date) -> datetime:
    return at_minute(day, reference.value(CLEARING_TIME, day))


def expiry_of(series: Instrument | instruments.Specification) -> date:
    assert series.last_day is not None
    return series.last_day


def delivery_of(reference: Reference, series: Instrument | instruments.Specification) -> datetime:
    return clearing_run_on(reference, next_business_day(expiry_of(series)))


def listed(reference: Reference) -> list[Instrument]:
    """Every series ever listed, by expiry."""
    return sorted((series for series in reference.instruments.values() if series.market == RTPM), key=expiry_of)


def latest_prices(codes: list[str]) -> dict[str, tuple[date | None, int | None]]:
    """The day and the figure of each series' latest settlement price."""
    latest = prices.current().filter(instrument=OuterRef("code")).order_by("-day")[:1]
    rows = Instrument.objects.filter(code__in=codes).values_list(
        "code", Subquery(latest.values("day")), Subquery(latest.values("settlement_price_grosze"))
    )
    return {code: (day, price_grosze) for code, day, price_grosze in rows}


def calendar(reference: Reference, now: datetime) -> list[Series]:
    """Past and present series, and the next to be listed, by expiry."""
    known = listed(reference)
    latest = latest_prices([instrument.code for instrument in known])
    rows = []
    for instrument in known:
        delivery_at = delivery_of(reference, instrument)
        ended = Stage.EXPIRED if now < delivery_at else Stage.DELIVERED
        stage = Stage.QUOTED if now < moment(expiry_of(instrument) + DAY) else ended
        rows.append(
            Series(
                instrument.code,
                stage,
                instrument.first_day,
                expiry_of(instrument),
                delivery_at,
                *latest[instrument.code],
            )
        )
    for expiring in [series for series in rows if series.stage == Stage.QUOTED][:_SERIES_ANNOUNCED]:
        first_day = expiring.last_day + DAY
        coming = instruments.listed_series(reference.calendar, first_day)[-1]
        rows.append(Series(coming.code, Stage.PLANNED, first_day, expiry_of(coming), delivery_of(reference, coming)))
    return rows


def settlement_prices() -> QuerySet[Result]:
    return prices.current().select_related("instrument")


def versions_of(day: date, code: str) -> list[Result]:
    """A settlement price's versions, the one in force first."""
    versions = list(
        prices.versions().filter(day=day, instrument=code).select_related("instrument").order_by("-version")
    )
    if not versions:
        raise Refusal("not_found", "%(code)s has no settlement price for %(day)s.", code=code, day=day)
    return versions


def version(versions: list[Result], number: object) -> Result:
    """The version with this number, or without one the version in force."""
    for result in versions:
        if number is None or str(result.version) == str(number):
            return result
    raise Refusal("not_found", "This settlement price has no such version.")


def replaceable_until(reference: Reference, result: Result) -> datetime:
    """Once the next session has opened on a price, or the series has been delivered at it, it is final."""
    next_session = reference.calendar.next_session(RTPM, moment(result.day + DAY))
    return min(next_session.opens, delivery_of(reference, result.instrument))
