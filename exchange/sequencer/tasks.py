"""The Celery task that runs the timetable."""

import threading

from celery import shared_task
from django.db.models.expressions import RawSQL

from exchange.sequencer import heartbeat, timetable
from exchange.sequencer.clock import NOW_SQL
from exchange.sequencer.models import Venue

_ticking = threading.Lock()


@shared_task(name="exchange.markets.tasks.tick")  # type: ignore[untyped-decorator]
def tick() -> None:
    """Run the steps that are due. If the previous tick is still running, do nothing."""
    if not _ticking.acquire(blocking=False):
        return
    try:
        # Looking first keeps an idle scheduler out of the queue for the lock.
        if Venue.objects.filter(next_due_at__lte=RawSQL(NOW_SQL, [])).exists():
            timetable.run_due_steps()
        heartbeat.record()
    finally:
        _ticking.release()
