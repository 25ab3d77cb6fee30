"""The worker's part in imports."""

import threading

from celery import shared_task

from exchange.imports import worker

_importing = threading.Lock()


@shared_task(name=worker.TASK)  # type: ignore[untyped-decorator]
def run_imports() -> None:
    """One at a time in a process, which leaves its other threads to the timetable."""
    if not _importing.acquire(blocking=False):
        return
    try:
        worker.run_waiting()
    finally:
        _importing.release()
