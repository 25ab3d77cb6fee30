"""Annulled periods, which a settlement price leaves out."""

from collections.abc import Iterator
from datetime import date, datetime

from exchange.rules.calendar import DAY, moment
from exchange.sequencer.models import Entry
from exchange.supervision.events import AnnulmentDecided
from exchange.supervision.models.cancellations import Annulment


def annulled_periods(series: str, day: date) -> Iterator[tuple[datetime, datetime]]:
    """The periods of a day in which the series' trades were annulled, by themselves or with the whole session."""
    entries = Entry.objects.filter(kind=AnnulmentDecided.KIND, at__gte=moment(day), at__lt=moment(day + DAY))
    for entry in entries.order_by("seq"):
        annulment = AnnulmentDecided.read(entry)
        if annulment.scope == Annulment.Kind.SESSION:
            yield moment(day), entry.at
        elif annulment.scope == Annulment.Kind.SERIES and annulment.instrument == series:
            assert annulment.since and annulment.until, "a series is annulled for a stated period"
            yield annulment.since, annulment.until
