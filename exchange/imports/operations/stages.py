"""The two stages of an import, checking and saving, whoever runs them: a request, the worker or the command."""

from dataclasses import asdict
from typing import Any

from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_noop

from exchange.imports import events, queries, reports
from exchange.imports.examination import Examined, examine, open_table
from exchange.imports.files.cells import Style
from exchange.imports.files.tables import DataRange, Problem
from exchange.imports.kinds import kind_for
from exchange.imports.kinds.base import Kind, RowRefused
from exchange.imports.models import NAME_LENGTH, Import, Upload
from exchange.members.models import User
from exchange.rules.refusal import Refusal
from exchange.sequencer.runner import sequenced

State = Import.State
_FEW_ROWS = 1000


class Repeated(Refusal):
    """The same rows were saved before, and the sender has not said that they should be again."""

    def __init__(self, duplicate: Import) -> None:
        super().__init__(
            "duplicate",
            gettext_noop("The same rows were already saved on %(at)s, as import %(id)s from %(name)s."),
            field="again",
            at=duplicate.saved_at,
            id=duplicate.id,
            name=duplicate.name,
        )
        self.duplicate = duplicate


def new_import(kind: Kind, by: User, name: str, table: DataRange, style: Style, reason: str) -> Import:
    return Import(
        kind=kind.code,
        state=State.CHECKING,
        by=by if by.pk else None,
        member_id=by.member_id,
        name="".join(filter(str.isprintable, name))[-NAME_LENGTH:],
        format=table.grid.format,
        style=asdict(style),
        reason=reason,
        rows=table.count,
        expires_at=timezone.now() + kind.lifetime,
    )


def unchanged(import_: Import) -> QuerySet[Import]:
    """The import's row, unless its state has changed. `created_at` is matched as a sandbox reset reuses ids."""
    return Import.objects.filter(id=import_.id, created_at=import_.created_at, state=import_.state)


def move(import_: Import, state: str, **changes: Any) -> bool:
    """Change the state, or return False if another process changed it first. An unsaved import changes in memory."""
    changes |= {"state": state, "attempts": 0, "last_progress_at": timezone.now()}
    if import_.pk:
        with transaction.atomic():
            if not unchanged(import_).update(**changes):
                return False
            if state not in Import.OPEN:
                Upload.objects.filter(of=import_).delete()
    for name, value in changes.items():
        setattr(import_, name, value)
    return True


def refuse(import_: Import, problem: Problem, examined: Examined | None = None) -> None:
    move(import_, State.REFUSED, reports=reports.in_every_language(examined, [problem]))


def _examine(import_: Import, table: DataRange | None) -> Examined | None:
    """Return None if the import has already ended, or is now refused for its problems."""
    assert import_.by is not None

    def progress(rows: int) -> None:
        if import_.pk and not unchanged(import_).update(rows_read=rows, last_progress_at=timezone.now()):
            raise Refusal("wrong_state", "This import has already ended.")

    try:
        kind = kind_for(import_.by, import_.kind)
        if table is None:
            upload = Upload.objects.filter(of=import_).first()
            if upload is None:
                return None
            table = open_table(kind, bytes(upload.content), Style(**import_.style))
        examined = examine(kind, import_.by, table, progress)
        progress(import_.rows)
    except Refusal as refusal:
        refuse(import_, Problem.of(None, refusal))
        return None
    if examined.problems:
        move(import_, State.REFUSED, **findings(import_, examined))
        return None
    return examined


def findings(import_: Import, examined: Examined) -> dict[str, Any]:
    """The fields of `Import` that an examination sets."""
    duplicate = queries.last_saved_duplicate(import_.kind, import_.member_id, examined.digest)
    counted = {"rows": len(examined.rows), "rows_read": len(examined.rows)} if examined.all_parsed else {}
    return {"digest": examined.digest, "repeats": duplicate, "reports": reports.in_every_language(examined), **counted}


def check(import_: Import, table: DataRange | None = None) -> None:
    if examined := _examine(import_, table):
        move(import_, State.READY, **findings(import_, examined))


def save(import_: Import) -> None:
    """Examine the file once more, outside the lock, as the exchange has moved on since the preview; then save it."""
    assert import_.by is not None
    if not (examined := _examine(import_, None)):
        return
    before = import_.state
    try:
        commit(import_, import_.by, examined)
    except Refusal as refusal:
        import_.state = before
        if isinstance(refusal, Repeated):
            move(import_, State.READY, repeats=refusal.duplicate)
        else:
            refuse(import_, refusal.problem if isinstance(refusal, RowRefused) else Problem.of(None, refusal), examined)
        # If this ran inside an outer turn, that turn holds the rows before the refused one, and must roll back too.
        raise


def commit(import_: Import, by: User, examined: Examined) -> None:
    """Save the rows and mark the import as saved, in one transaction: a crash leaves neither."""
    digest = examined.digest
    with sequenced(by) as turn:
        duplicate = queries.last_saved_duplicate(import_.kind, import_.member_id, digest)
        if import_.pk is None:
            import_.save()
        if not move(import_, State.SAVED, saved_at=timezone.now()):
            return
        if duplicate and duplicate.id != import_.repeats_id:
            raise Repeated(duplicate)
        if examined.kind.repeatable:
            # Mark other previews of these rows as repeats now. Their own `Repeated` refusal could not store that
            # under an idempotency key, where a refusal rolls everything back.
            queries.duplicates(import_.kind, import_.member_id, digest).filter(state=State.READY).update(
                repeats=import_
            )
        turn.journal(
            events.FileImported(
                member=import_.member_id or "",
                id=import_.id,
                contents=import_.kind,
                name=import_.name,
                rows=len(examined.rows),
                sha256=digest,
                reason=import_.reason,
            )
        )
        if len(examined.rows) > _FEW_ROWS:
            _discard_plans()
        examined.kind.save(by, examined.rows, import_.reason or import_.name)


def _discard_plans() -> None:
    """PostgreSQL may check each row's foreign keys with a plan that it made outside a turn, for a small table.

    That plan scans the table, which this transaction makes large, and the time would grow with the square of the rows.
    """
    with connection.cursor() as cursor:
        cursor.execute("DISCARD PLANS")
