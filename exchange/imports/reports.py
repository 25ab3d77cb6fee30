"""The report of an examination, as text. It is stored in every language, as the file itself is not kept."""

from collections.abc import Sequence
from typing import Any, TypedDict

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext

from exchange.imports.examination import Examined
from exchange.imports.files.tables import Column, Problem
from exchange.imports.models import Import
from exchange.members.language import figure, readers_version, translate, yes_or_no
from exchange.rules.units import Money, Quantity


class Fault(TypedDict):
    row: int | None
    # As the file's header has it.
    column: str
    code: str
    message: str


class Heading(TypedDict):
    key: str
    name: str
    numeric: bool


class Report(TypedDict):
    problems: list[Fault]
    totals: list[str]
    ignored_columns: list[str]
    headings: list[Heading]
    # The first rows as they were understood, by column key, each with its number as `row`.
    preview: list[dict[str, Any]]


def report(examined: Examined | None, problems: Sequence[Problem] = ()) -> Report:
    """In the active language. `problems` are those that came after the examination, or prevented it."""
    if examined is None:
        faults = [_fault(problem, {}) for problem in problems]
        return Report(problems=faults, totals=[], ignored_columns=[], headings=[], preview=[])
    kind = examined.kind
    names = {column.key: column.name for column in kind.columns}
    names |= {cell.column.key: cell.text for cell in examined.table.known_columns}
    shown = [] if examined.problems else examined.rows[: kind.previewed_rows]
    samples = {key: value for row in shown for key, value in row.values.items() if value}
    columns = [column for column in kind.columns if column.key in samples]
    return Report(
        problems=[_fault(problem, names) for problem in (*examined.problems, *problems)],
        totals=[translate(phrase) for phrase in kind.totals(examined.rows)] if shown else [],
        ignored_columns=examined.table.ignored,
        headings=[
            Heading(
                key=column.key,
                name=column.name.removesuffix(" (PLN)"),
                numeric=isinstance(samples[column.key], Money | Quantity),
            )
            for column in columns
        ],
        preview=[
            {"row": row.number} | {column.key: _shown(column, row.values.get(column.key)) for column in columns}
            for row in shown
        ],
    )


def in_every_language(examined: Examined | None, problems: Sequence[Problem] = ()) -> dict[str, Report]:
    reports = {}
    for code, _name in settings.LANGUAGES:
        with translation.override(code):
            reports[code] = report(examined, problems)
    return reports


def stored(import_: Import) -> Report:
    stored_report: Report | None = readers_version(import_.reports)
    return stored_report or report(None)


def in_one_line(fault: Fault) -> str:
    if fault["row"] is None:
        return fault["message"]
    if fault["column"]:
        return gettext("Row %(row)s, column %(column)s: %(message)s") % fault
    return gettext("Row %(row)s: %(message)s") % fault


def _fault(problem: Problem, names: dict[str, str]) -> Fault:
    return Fault(
        row=problem.row, column=names.get(problem.field, ""), code=problem.code, message=translate(problem.phrase)
    )


def _shown(column: Column, value: Any) -> str:
    if isinstance(value, bool):
        return yes_or_no(value)
    return "" if value is None else figure(column.labels.get(value, value))
