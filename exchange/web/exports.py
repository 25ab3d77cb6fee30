"""Rows as CSV, XLSX or JSON, never all in memory."""

import csv
import io
import json
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from typing import Any

from django.http import FileResponse, StreamingHttpResponse
from django.utils import translation
from django.utils.http import content_disposition_header
from django.utils.translation import gettext
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from exchange.members import formats
from exchange.rules.calendar import WARSAW
from exchange.rules.refusal import Refusal
from exchange.web.columns import Column

FORMATS = ("csv", "xlsx", "json")
_SHEET_ROWS = 1_000_000
# A spreadsheet's number keeps no more digits than this.
_EXACT_DIGITS = 15
_FORMULA_STARTS = ("=", "+", "-", "@")


def export(kind: str, name: str, columns: Sequence[Column], rows: Iterable[Any]) -> StreamingHttpResponse:
    """A download called `name.kind`."""
    if kind not in FORMATS:
        raise Refusal("invalid", "An export is CSV, XLSX or JSON.")
    if kind == "xlsx":
        return FileResponse(_workbook(columns, rows), as_attachment=True, filename=f"{name}.xlsx")
    pieces = _csv(columns, rows) if kind == "csv" else _json(columns, rows)
    return StreamingHttpResponse(
        _in_language(translation.get_language(), pieces),
        content_type="text/csv; charset=utf-8" if kind == "csv" else "application/json",
        headers={"Content-Disposition": content_disposition_header(True, f"{name}.{kind}")},
    )


def _in_language(language: str, pieces: Iterator[str]) -> Iterator[str]:
    # A streamed body is read after the middleware has deactivated the request's language.
    while True:
        with translation.override(language):
            batch = "".join(islice(pieces, 500))
        if not batch:
            return
        yield batch


def _lines(columns: Sequence[Column], rows: Iterable[Any]) -> Iterator[list[Any]]:
    yield [
        str(label) for column in columns for label in [column.label, gettext("Unit")][: 2 if column.unit_name else 1]
    ]
    for row in rows:
        line: list[Any] = []
        for column in columns:
            value = column.value(row)
            if isinstance(value, datetime):
                value = value.astimezone(WARSAW).replace(tzinfo=None, microsecond=0)
            line.append(column.word(value) if column.word and value is not None else value)
            if column.unit_name:
                line.append(None if value is None else column.unit_name(row))
        yield line


def _csv_cell(value: object) -> object:
    if isinstance(value, Decimal):
        return f"{value:f}".replace(".", formats.current().decimal_mark)
    if isinstance(value, str) and (value.lstrip().startswith(_FORMULA_STARTS) or value.startswith(("\t", "\r"))):
        return "'" + value
    return value


def _csv(columns: Sequence[Column], rows: Iterable[Any]) -> Iterator[str]:
    yield "\N{ZERO WIDTH NO-BREAK SPACE}"
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=formats.current().csv_separator)
    for line in _lines(columns, rows):
        writer.writerow(map(_csv_cell, line))
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()


def _json_value(value: object) -> str:
    if isinstance(value, datetime):
        return value.astimezone(WARSAW).isoformat()
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def _json(columns: Sequence[Column], rows: Iterable[Any]) -> Iterator[str]:
    yield "["
    for position, row in enumerate(rows):
        item = {column.key: column.value(row) for column in columns}
        item |= {f"{column.key}_unit": column.unit_name(row) for column in columns if column.unit_name}
        yield (",\n" if position else "\n") + json.dumps(item, default=_json_value, ensure_ascii=False)
    yield "\n]\n"


def _xlsx_cell(sheet: Any, value: Any, font: Font | None = None) -> Any:
    if value is None:
        return None
    if isinstance(value, int | Decimal) and len(Decimal(value).as_tuple().digits) > _EXACT_DIGITS:
        value = f"{Decimal(value):f}"
    if not isinstance(value, int | Decimal | date):
        value = ILLEGAL_CHARACTERS_RE.sub("", str(value))
    cell = WriteOnlyCell(sheet, value)
    if isinstance(value, str):
        # openpyxl takes text that starts with "=" for a formula.
        cell.data_type = "s"
    elif isinstance(value, Decimal):
        cell.number_format = ("#,##0." + "0" * -int(value.as_tuple().exponent)).rstrip(".")
    if font:
        cell.font = font
    return cell


def _workbook(columns: Sequence[Column], rows: Iterable[Any]) -> Any:
    book = Workbook(write_only=True)
    lines = _lines(columns, rows)
    header = next(lines)

    def new_sheet() -> Any:
        sheet = book.create_sheet(f"Kurs {len(book.sheetnames) + 1}")
        sheet.freeze_panes = "A2"
        for position, label in enumerate(header, 1):
            sheet.column_dimensions[get_column_letter(position)].width = max(20, len(label) + 2)
        sheet.append([_xlsx_cell(sheet, label, Font(bold=True)) for label in header])
        return sheet

    sheet = new_sheet()
    for count, line in enumerate(lines):
        if count and count % _SHEET_ROWS == 0:
            sheet = new_sheet()
        sheet.append([_xlsx_cell(sheet, value) for value in line])
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    book.save(file)
    file.seek(0)
    return file
