"""Sending a file, and confirming or discarding it."""

from django.db import transaction
from django.utils import timezone

from exchange.imports import queries, reports
from exchange.imports.examination import open_table
from exchange.imports.files import sheets
from exchange.imports.files.cells import Style
from exchange.imports.kinds import KINDS, kind_for
from exchange.imports.models import Import, Upload
from exchange.imports.operations import stages, worker
from exchange.imports.queries import own_import
from exchange.members.models import User
from exchange.rules.refusal import Refusal

State = Import.State
# Open imports for one user. Each keeps its file in the database.
MAX_OPEN = 10
# A file within these limits takes about a second, so it is checked and saved in the request.
SHORT_ROWS = 2000
SHORT_BYTES = 2 * sheets.MB


def send_file(*, by: User, kind: str, name: str, content: bytes, style: Style, reason: str = "") -> Import:
    """Keep a file and check it, or have the worker check it. None of its rows is saved."""
    chosen = kind_for(by, kind)
    worker.expire()
    if Import.objects.filter(by=by, state__in=Import.OPEN).count() >= MAX_OPEN:
        raise Refusal("wrong_state", "You have %(most)s imports open. Confirm or discard one first.", most=MAX_OPEN)
    table = open_table(chosen, content, style)
    import_ = stages.new_import(chosen, by, name, table, style, reason)
    import_.short = chosen.at_once or (table.count <= SHORT_ROWS and sheets.unpacked_size(content) <= SHORT_BYTES)
    # Check a short import before storing it: if the request broke off, no worker would finish the check.
    if import_.short:
        stages.check(import_, table)
    with transaction.atomic():
        import_.save()
        if import_.state in Import.OPEN:
            Upload.objects.create(of=import_, content=content)
    if not import_.short:
        transaction.on_commit(worker.wake)
    return import_


def confirm(*, by: User, id: int, again: bool = False) -> Import:
    """Save a checked file, or have the worker save it. Confirming twice saves it once.

    `again` says that rows which were saved before are meant to be saved a second time.
    """
    import_ = own_import(by, id)
    if import_.status in (State.SAVING, State.SAVED):
        return import_
    if import_.status != State.READY:
        raise Refusal("wrong_state", "Only a checked file without problems can be saved. Send the file again.")
    if import_.repeats and not (again and KINDS[import_.kind].repeatable):
        raise stages.Repeated(import_.repeats)
    if not import_.short:
        stages.move(import_, State.SAVING, rows_read=0)
        transaction.on_commit(worker.wake)
        return queries.import_of(by, id)
    stages.save(import_)
    import_ = queries.import_of(by, id)
    if import_.state == State.REFUSED:
        fault = reports.stored(import_)["problems"][0]
        raise Refusal(fault["code"], "Nothing was saved. %(problem)s", problem=reports.in_one_line(fault))
    return import_


def discard(*, by: User, id: int) -> Import:
    """Drop an import that has not been saved, with its file."""
    import_ = own_import(by, id)
    while import_.state in Import.OPEN and not stages.move(import_, State.DISCARDED, expires_at=timezone.now()):
        import_ = own_import(by, id)
    if import_.state == State.SAVED:
        raise Refusal("wrong_state", "This import has already been saved.")
    return import_
