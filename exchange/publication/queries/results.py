"""Published results, and the journal's head that is published with them."""

from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Max, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from exchange.publication.events import ResultEvent
from exchange.publication.models import CURRENT, PRICED, Result, Segment
from exchange.rules.calendar import DAY, moment
from exchange.rules.units import WHOLE_BP, divide_half_up
from exchange.sequencer.event_types import kinds_of
from exchange.sequencer.models import Entry
from exchange.trading.queries import listing_order


def public_versions() -> QuerySet[Result]:
    return Result.objects.exclude(published_at=None).select_related("instrument")


def public_results() -> QuerySet[Result]:
    return public_versions().filter(superseded_at=None)


def with_previous(results: QuerySet[Result]) -> QuerySet[Result]:
    """Add the last price before each result's day, which `change_bp` reads."""
    earlier = Result.objects.filter(
        CURRENT, PRICED, instrument=OuterRef("instrument"), segment=OuterRef("segment"), day__lt=OuterRef("day")
    )
    price = earlier.order_by("-day").values(price=Coalesce("index_grosze", "settlement_price_grosze"))
    return results.annotate(previous_grosze=Subquery(price[:1]))


def change_bp(result: Result) -> int | None:
    previous: int | None = getattr(result, "previous_grosze", None)
    if previous is None or result.price_grosze is None:
        return None
    return divide_half_up((result.price_grosze - previous) * WHOLE_BP, previous)


def _in_order(results: QuerySet[Result]) -> list[Result]:
    return sorted(
        with_previous(results),
        key=lambda result: (listing_order(result.instrument), result.segment != Segment.SESSION, result.version),
    )


def results_of(day: date) -> list[Result]:
    return _in_order(public_results().filter(day=day))


def versions_of(day: date) -> list[Result]:
    """A day's results together with those that corrections replaced."""
    return _in_order(public_versions().filter(day=day))


def _days() -> QuerySet[Result, date]:
    return Result.objects.filter(CURRENT).values_list("day", flat=True)


def latest_day() -> date | None:
    return _days().order_by("-day").first()


def neighbours(day: date) -> tuple[date | None, date | None]:
    """The nearest earlier and later days that have public results."""
    return _days().filter(day__lt=day).order_by("-day").first(), _days().filter(day__gt=day).order_by("day").first()


@dataclass(frozen=True)
class JournalHead:
    seq: int
    hash: str
    at: datetime
    # Whether the day is over. Until then this is the entry that published its latest result.
    final: bool


def journal_head(day: date) -> JournalHead | None:
    """The day's last journal entry. Its hash covers every earlier entry, so publishing it exposes any later edit."""
    later = Entry.objects.filter(at__gte=moment(day + DAY)).order_by("at", "seq").values_list("seq", flat=True).first()
    if later:
        # By `seq` and not by time, as a step that is retried later is stamped with the time at which it was due.
        last = Entry.objects.filter(seq=later - 1)
    else:
        published = Result.objects.filter(CURRENT, day=day, imported=False).aggregate(at=Max("published_at"))["at"]
        last = Entry.objects.filter(at=published, kind__in=kinds_of(ResultEvent))
    head = last.order_by("seq").values_list("seq", "hash", "at").last()
    return JournalHead(*head, final=bool(later)) if head else None
