"""The two stages of an import, checking and saving, whoever runs them: a request, the worker or the command."""

from dataclasses import asdict
from typing import Any

from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from exchange.imports import queries, reports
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

    def __init__(self, twin: Import) -> None:
        super().__init__(
            "duplicate",
            "The same rows were already saved on %(at)s, as import %(id)s from %(name)s.",
            field="again",
            at=twin.saved_at,
            id=twin.id,
            name=twin.name,
        )
        self.twin = twin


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


def unchanged(one: Import) -> QuerySet[Import]:
    """The import's row, unless somebody has moved it on. After a sandbox's reset, its id is another's."""
    return Import.objects.filter(id=one.id, created_at=one.created_at, state=one.state)


def move(one: Import, state: str, **changes: Any) -> bool:
    """False if somebody else has moved it first. One that is not stored yet moves in memory alone."""
    changes |= {"state": state, "attempts": 0, "last_progress_at": timezone.now()}
    if one.pk:
        with transaction.atomic():
            if not unchanged(one).update(**changes):
                return False
            if state not in Import.OPEN:
                Upload.objects.filter(of=one).delete()
    for name, value in changes.items():
        setattr(one, name, value)
    return True


def refuse(one: Import, problem: Problem, found: Examined | None = None) -> None:
    move(one, State.REFUSED, reports=reports.in_every_language(found, [problem]))


def _examine(one: Import, table: DataRange | None) -> Examined | None:
    """None if the import has ended, or has to for what is wrong with it."""
    assert one.by is not None

    def progress(rows: int) -> None:
        if one.pk and not unchanged(one).update(rows_read=rows, last_progress_at=timezone.now()):
            raise Refusal("wrong_state", "This import has already ended.")

    try:
        kind = kind_for(one.by, one.kind)
        if table is None:
            upload = Upload.objects.filter(of=one).first()
            if upload is None:
                return None
            table = open_table(kind, bytes(upload.content), Style(**one.style))
        found = examine(kind, one.by, table, progress)
        progress(one.rows)
    except Refusal as refusal:
        refuse(one, Problem.of(None, refusal))
        return None
    if found.problems:
        move(one, State.REFUSED, **findings(one, found))
        return None
    return found


def findings(one: Import, found: Examined) -> dict[str, Any]:
    twin = queries.saved_twin(one.kind, one.member_id, found.digest)
    counted = {"rows": len(found.rows), "rows_read": len(found.rows)} if found.whole else {}
    return {"digest": found.digest, "repeats": twin, "reports": reports.in_every_language(found), **counted}


def check(one: Import, table: DataRange | None = None) -> None:
    if found := _examine(one, table):
        move(one, State.READY, **findings(one, found))


def save(one: Import) -> None:
    """Examine the file once more, outside the lock, as the exchange has moved on since the preview; then save it."""
    assert one.by is not None
    if not (found := _examine(one, None)):
        return
    before = one.state
    try:
        commit(one, one.by, found)
    except Refusal as refusal:
        one.state = before
        if isinstance(refusal, Repeated):
            move(one, State.READY, repeats=refusal.twin)
        else:
            refuse(one, refusal.problem if isinstance(refusal, RowRefused) else Problem.of(None, refusal), found)
        # A turn that this has joined holds the rows before the refused one, and has to be rolled back too.
        raise


def commit(one: Import, by: User, found: Examined) -> None:
    """Save the rows and mark the import as saved, in one transaction: a crash leaves neither."""
    digest = found.digest
    with sequenced(by) as turn:
        twin = queries.saved_twin(one.kind, one.member_id, digest)
        if one.pk is None:
            one.save()
        if not move(one, State.SAVED, saved_at=timezone.now()):
            return
        if twin and twin.id != one.repeats_id:
            raise Repeated(twin)
        if found.kind.repeatable:
            # Other previews of these rows learn it here: under an idempotency key, their refusal could store nothing.
            queries.twins(one.kind, one.member_id, digest).filter(state=State.READY).update(repeats=one)
        turn.record(
            "file.imported",
            member=one.member_id or "",
            id=one.id,
            contents=one.kind,
            name=one.name,
            rows=len(found.rows),
            sha256=digest,
            reason=one.reason,
        )
        if len(found.rows) > _FEW_ROWS:
            _discard_plans()
        found.kind.save(by, found.rows, one.reason or one.name)


def _discard_plans() -> None:
    """PostgreSQL may check each row's foreign keys with a plan that it made outside a turn, for a small table.

    That plan scans the table, which this transaction makes large, and the time would grow with the square of the rows.
    """
    with connection.cursor() as cursor:
        cursor.execute("DISCARD PLANS")
