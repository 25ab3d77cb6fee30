"""Sending a file, and confirming or discarding it."""

from django.db import transaction
from django.utils import timezone

from exchange.imports import queries, reports, stages, worker
from exchange.imports.examination import open_table
from exchange.imports.files import sheets
from exchange.imports.files.cells import Style
from exchange.imports.kinds import KINDS, kind_for
from exchange.imports.models import Import, Upload
from exchange.members.models import User
from exchange.rules.refusal import Refusal

State = Import.State
# Each keeps its file in the database.
MAX_OPEN = 10
# What takes about a second, and so is done while the sender waits.
SHORT_ROWS = 2000
SHORT_BYTES = 2 * sheets.MB


def send_file(*, by: User, kind: str, name: str, content: bytes, style: Style, reason: str = "") -> Import:
    """Keep a file and check it, or have the worker check it. None of its rows is saved."""
    chosen = kind_for(by, kind)
    worker.expire()
    if Import.objects.filter(by=by, state__in=Import.OPEN).count() >= MAX_OPEN:
        raise Refusal("wrong_state", "You have %(most)s imports open. Confirm or discard one first.", most=MAX_OPEN)
    table = open_table(chosen, content, style)
    one = stages.new_import(chosen, by, name, table, style, reason)
    one.short = chosen.at_once or (table.count <= SHORT_ROWS and sheets.unpacked_size(content) <= SHORT_BYTES)
    # Before it is stored: no worker would finish a short one's check that broke off.
    if one.short:
        stages.check(one, table)
    with transaction.atomic():
        one.save()
        if one.state in Import.OPEN:
            Upload.objects.create(of=one, content=content)
    if not one.short:
        transaction.on_commit(worker.wake)
    return one


def confirm(*, by: User, id: int, again: bool = False) -> Import:
    """Save a checked file, or have the worker save it. Confirming twice saves it once.

    `again` says that rows which were saved before are meant to be saved a second time.
    """
    one = own_import(by, id)
    if one.status in (State.SAVING, State.SAVED):
        return one
    if one.status != State.READY:
        raise Refusal("wrong_state", "Only a checked file without problems can be saved. Send the file again.")
    if one.repeats and not (again and KINDS[one.kind].repeatable):
        raise stages.Repeated(one.repeats)
    if not one.short:
        stages.move(one, State.SAVING, rows_read=0)
        transaction.on_commit(worker.wake)
        return queries.import_of(by, id)
    stages.save(one)
    one = queries.import_of(by, id)
    if one.state == State.REFUSED:
        fault = reports.stored(one)["problems"][0]
        raise Refusal(fault["code"], "Nothing was saved. %(problem)s", problem=reports.in_one_line(fault))
    return one


def discard(*, by: User, id: int) -> Import:
    """Drop an import that has not been saved, with its file."""
    one = own_import(by, id)
    while one.state in Import.OPEN and not stages.move(one, State.DISCARDED, expires_at=timezone.now()):
        one = own_import(by, id)
    if one.state == State.SAVED:
        raise Refusal("wrong_state", "This import has already been saved.")
    return one


def own_import(by: User, id: int) -> Import:
    one = queries.import_of(by, id)
    if one.by_id != by.pk:
        raise Refusal("forbidden", "Only the person who sent a file can confirm or discard it.")
    return one
