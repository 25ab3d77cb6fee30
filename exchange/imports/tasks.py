"""The Celery task that checks and saves long imports."""

import threading

from celery import shared_task

from exchange.imports.operations import worker

_importing = threading.Lock()


@shared_task(name=worker.TASK)  # type: ignore[untyped-decorator]
def run_imports() -> None:
    """Runs in one thread of a process at a time, which leaves the others free for the timetable."""
    if not _importing.acquire(blocking=False):
        return
    try:
        worker.run_waiting()
    finally:
        _importing.release()
