"""Whether timed steps are being run. Times are the database's wall clock, whatever a sandbox's clock says."""

from datetime import datetime, timedelta

from django.db.models import F
from django.db.models.functions import Now

from exchange.sequencer.models import Heartbeat

SILENT_AFTER = timedelta(seconds=15)


def record() -> None:
    Heartbeat.objects.bulk_create(
        [Heartbeat(at=Now())], update_conflicts=True, unique_fields=["id"], update_fields=["at"]
    )


def last_at() -> datetime | None:
    return Heartbeat.objects.values_list("at", flat=True).first()


def silence() -> timedelta | None:
    """The time since a worker last finished a tick, or None if none has."""
    found: timedelta | None = Heartbeat.objects.annotate(age=Now() - F("at")).values_list("age", flat=True).first()
    return found


def is_alive() -> bool:
    age = silence()
    return age is not None and age < SILENT_AFTER
