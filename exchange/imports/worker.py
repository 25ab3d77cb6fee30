"""Long imports. The database says what is to be done, so a message to the worker carries nothing and may be lost."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.db import InterfaceError, OperationalError, connection, transaction
from django.utils import timezone

from exchange.imports import stages
from exchange.imports.files.tables import Problem
from exchange.imports.hooks import SEND_TASK
from exchange.imports.models import Import
from exchange.rules.refusal import Phrase, Refusal

logger = logging.getLogger(__name__)

TASK = "exchange.site.imports.tasks.run_imports"
WAKE_AGAIN_AFTER = timedelta(seconds=5)
# A file that kills its worker, by its size for instance, must not do so for ever.
MAX_ATTEMPTS = 3
_LOCKS = 0x494D50


def wake() -> None:
    """Wake the worker. With the broker down, the import waits."""
    SEND_TASK.get()(TASK)


def remind(one: Import) -> None:
    """Called by whoever looks at an import: if nothing has stirred, the message or the worker may have been lost."""
    now = timezone.now()
    if one.state not in Import.WORKING or now - one.last_progress_at < WAKE_AGAIN_AFTER:
        return
    with transaction.atomic():
        # A row that is locked is being saved, and its reader must not wait for that.
        free = stages.unchanged(one).select_for_update(skip_locked=True, no_key=True).values_list("id").first()
        if free:
            stages.unchanged(one).update(last_progress_at=now)
            transaction.on_commit(wake)


def expire() -> None:
    for one in Import.objects.filter(state__in=Import.OPEN, expires_at__lte=timezone.now()).defer("reports"):
        stages.move(one, Import.State.EXPIRED)


def run_waiting() -> None:
    expire()
    waiting = Import.objects.filter(state__in=Import.WORKING, short=False).order_by("id")
    seen: list[tuple[int, str]] = []
    # Asked anew each time, as a call that came meanwhile was dropped.
    while task := next((task for task in waiting.values_list("id", "state") if task not in seen), None):
        seen.append(task)
        id = task[0]
        with _claim(id) as claimed:
            if claimed and (one := waiting.filter(id=id).first()):
                _run(one)


@contextmanager
def _claim(id: int) -> Iterator[bool]:
    """A lock of the connection, which PostgreSQL frees the moment that a worker dies."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s, %s::integer)", [_LOCKS, id])
        (claimed,) = cursor.fetchone()
        try:
            yield claimed
        finally:
            if claimed:
                cursor.execute("SELECT pg_advisory_unlock(%s, %s::integer)", [_LOCKS, id])


def _run(one: Import) -> None:
    if one.attempts < MAX_ATTEMPTS:
        stages.unchanged(one).update(attempts=one.attempts + 1, rows_read=0)
        state = one.state
        try:
            stage = stages.check if state == Import.State.CHECKING else stages.save
            # The stage has put a refusal on the import's page.
            with suppress(Refusal):
                stage(one)
            return
        except (OperationalError, InterfaceError):
            raise
        except Exception:
            logger.exception("import %s failed", one.id)
            one.state = state
    phrase = Phrase("The import broke off, and nothing was saved. Try smaller files, or tell the exchange.")
    stages.refuse(one, Problem(None, "", "failed", phrase))
