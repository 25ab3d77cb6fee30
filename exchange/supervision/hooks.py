"""What supervision asks of the apps above it, and what it registers with those below."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from typing import NamedTuple

from exchange.hooks import Hook
from exchange.publication.hooks import ANNULLED_PERIODS
from exchange.rules.calendar import DAY, moment
from exchange.sequencer.models import Entry
from exchange.sequencer.timetable import Step
from exchange.supervision.events import AnnulmentDecided
from exchange.supervision.models.cancellations import Annulment


class DroppedDeal(NamedTuple):
    id: int
    buyer: str
    seller: str
    instrument: str
    reason: str


# Trades can be cancelled only until this step runs.
CLEARING_RUN = Hook[Step]("clearing_run")
# The OTC deals that both parties had confirmed, and that were dropped on this day.
DROPPED_DEALS = Hook[Callable[[date], Iterable[DroppedDeal]]]("dropped_deals")


def _annulled_periods(series: str, day: date) -> Iterator[tuple[datetime, datetime]]:
    """Those annulled for this series alone, and those annulled with the whole session."""
    entries = Entry.objects.filter(kind=AnnulmentDecided.KIND, at__gte=moment(day), at__lt=moment(day + DAY))
    for entry in entries.order_by("seq"):
        annulment = AnnulmentDecided.read(entry)
        if annulment.scope == Annulment.Kind.SESSION:
            yield moment(day), entry.at
        elif annulment.scope == Annulment.Kind.SERIES and annulment.instrument == series:
            assert annulment.since and annulment.until, "a series is annulled for a stated period"
            yield annulment.since, annulment.until


ANNULLED_PERIODS.register(_annulled_periods)
