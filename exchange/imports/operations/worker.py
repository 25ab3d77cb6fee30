"""Long imports. The database says what is to be done, so a message to the worker carries nothing and may be lost."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.db import InterfaceError, OperationalError, connection, transaction
from django.utils import timezone

from exchange.imports.files.tables import Problem
from exchange.imports.hooks import SEND_TASK
from exchange.imports.models import Import
from exchange.imports.operations import stages
from exchange.rules.refusal import Phrase, Refusal

logger = logging.getLogger(__name__)

# The name that was released, which queued messages and beat use.
TASK = "exchange.site.imports.tasks.run_imports"
WAKE_AGAIN_AFTER = timedelta(seconds=5)
# A file that kills its worker, by its size for instance, must not do so for ever.
MAX_ATTEMPTS = 3
_LOCK_NAMESPACE = 0x494D50


def wake() -> None:
    """Wake the worker. With the broker down, the import waits."""
    SEND_TASK.get()(TASK)


def remind(import_: Import) -> None:
    """Wake the worker again if an import that is being viewed has stalled, as the message or the worker may be lost."""
    now = timezone.now()
    if import_.state not in Import.WORKING or now - import_.last_progress_at < WAKE_AGAIN_AFTER:
        return
    with transaction.atomic():
        # A row that is locked is being saved, and its reader must not wait for that.
        unlocked = stages.unchanged(import_).select_for_update(skip_locked=True, no_key=True).values_list("id").first()
        if unlocked:
            stages.unchanged(import_).update(last_progress_at=now)
            transaction.on_commit(wake)


def expire() -> None:
    for import_ in Import.objects.filter(state__in=Import.OPEN, expires_at__lte=timezone.now()).defer("reports"):
        stages.move(import_, Import.State.EXPIRED)


def run_waiting() -> None:
    expire()
    waiting = Import.objects.filter(state__in=Import.WORKING, short=False).order_by("id")
    attempted: list[tuple[int, str]] = []
    # Query again each time: `tasks.run_imports` drops any wake-up that arrives while this runs.
    while task := next((task for task in waiting.values_list("id", "state") if task not in attempted), None):
        attempted.append(task)
        id = task[0]
        with _claim(id) as claimed:
            if claimed and (import_ := waiting.filter(id=id).first()):
                _run(import_)


@contextmanager
def _claim(id: int) -> Iterator[bool]:
    """Try a session-level advisory lock, which PostgreSQL frees the moment that a worker dies."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s, %s::integer)", [_LOCK_NAMESPACE, id])
        (claimed,) = cursor.fetchone()
        try:
            yield claimed
        finally:
            if claimed:
                cursor.execute("SELECT pg_advisory_unlock(%s, %s::integer)", [_LOCK_NAMESPACE, id])


def _run(import_: Import) -> None:
    if import_.attempts < MAX_ATTEMPTS:
        stages.unchanged(import_).update(attempts=import_.attempts + 1, rows_read=0)
        state = import_.state
        try:
            stage = stages.check if state == Import.State.CHECKING else stages.save
            # The stage has already stored the refusal in the import's report.
            with suppress(Refusal):
                stage(import_)
            return
        except (OperationalError, InterfaceError):
            raise
        except Exception:
            logger.exception("import %s failed", import_.id)
            import_.state = state
    phrase = Phrase("The import broke off, and nothing was saved. Try smaller files, or tell the exchange.")
    stages.refuse(import_, Problem(None, "", "failed", phrase))
