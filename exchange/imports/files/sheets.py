"""A file as grids of cells: each sheet of a workbook, or a text file split by each separator that it may have."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import IO, Any

from exchange.imports.files.decoding import decode
from exchange.rules.refusal import Refusal

MB = 1024 * 1024
MAX_COLUMNS = 64
# The header must be among the first so many lines that are not blank.
HEADER_WITHIN = 50
# The most rows that a spreadsheet can have, blank ones included.
_MAX_LINES = 1_048_576
_MAX_PARTS = 1000
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_VALUE_END = re.compile(rb"</(?:\w+:)?(?:v|is)>")
_SPACE_AFTER_QUOTE = re.compile(r'" +(?=[\r\n]|\Z)')

# A workbook's numbers and dates keep their type, and so are never ambiguous. A blank cell is "".
Cell = str | Decimal | date | datetime
# A line's number, as a spreadsheet shows it, and its cells.
Line = tuple[int, Sequence[Cell]]


@dataclass(frozen=True)
class Limits:
    file_bytes: int = 20 * MB
    unpacked_bytes: int = 120 * MB
    rows: int = 100_000

    def require_size(self, size: int) -> None:
        if size > self.file_bytes:
            raise Refusal("too_large", "The file is larger than %(most)s MB.", most=self.file_bytes // MB)

    def require_rows(self, count: int) -> None:
        if count > self.rows:
            raise Refusal("too_large", "The file has more than %(most)s rows. Split it.", most=Decimal(self.rows))


@dataclass(frozen=True)
class Grid:
    # Such as `XLSX` or `CSV, UTF-8`.
    format: str
    # Both leave blank lines out.
    lines: Callable[[], Iterator[Line]]
    count: Callable[[], int]
    sheet: str = ""
    separator: str = ""


def unpacked_size(content: bytes) -> int:
    if not content.startswith(_ZIP):
        return len(content)
    # `zipfile` never gives more than the size that a part declares.
    with _as_damaged(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return sum(part.file_size for part in archive.infolist())


def grids(content: bytes, limits: Limits, legacy_encoding: str = "") -> list[Grid]:
    limits.require_size(len(content))
    if content.startswith(_OLD_OFFICE):
        raise Refusal("invalid", "This is an old XLS workbook, or one with a password. Save it as plain XLSX or CSV.")
    return _sheets(content, limits) if content.startswith(_ZIP) else _text_grids(content, legacy_encoding)


def _text_grids(content: bytes, legacy_encoding: str) -> list[Grid]:
    text, encoding = decode(content, legacy_encoding)
    if "\0" in text:
        raise Refusal("invalid", "The file is neither CSV nor XLSX.")
    if max(text.count("\n"), text.count("\r")) > _MAX_LINES:
        raise Refusal("too_large", "The file has more lines than a spreadsheet can hold.")
    text = _SPACE_AFTER_QUOTE.sub('"', text)

    def split(separator: str) -> Grid:
        lines = partial(_text_lines, text, separator)
        return Grid(f"CSV, {encoding.upper()}", lines, lambda: sum(1 for _line in lines()), separator=separator)

    return [split(separator) for separator in ";,\t"]


def _text_lines(text: str, separator: str) -> Iterator[Line]:
    # Strict, as a quotation mark left open would swallow the rows after it.
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if "".join(cells).strip():
                yield number, cells
    except csv.Error:
        raise Refusal(
            "invalid", "Row %(row)s has a misplaced or unclosed quotation mark, or a huge cell.", row=number + 1
        ) from None


@contextmanager
def _as_damaged() -> Iterator[None]:
    try:
        yield
    except Refusal:
        raise
    except Exception as error:
        # The zip, XML and workbook layers each raise errors of their own, and plain ones too.
        raise Refusal("invalid", "The file is damaged, or is not an XLSX workbook. Save it again.") from error


def _sheets(content: bytes, limits: Limits) -> list[Grid]:
    from openpyxl import load_workbook

    with _as_damaged(), zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
        if unpacked_size(content) > limits.unpacked_bytes or len(archive.infolist()) > _MAX_PARTS:
            most = limits.unpacked_bytes // MB
            raise Refusal("too_large", "Unpacked, the workbook is larger than %(most)s MB.", most=most)
        counts = {name: _filled_rows(archive.open(name)) for name in archive.namelist() if name.endswith(".xml")}
        limits.require_rows(max(counts.values()) - HEADER_WITHIN)
        # openpyxl warns about styles and extensions, which are not read here.
        warnings.simplefilter("ignore", UserWarning)
        book: Any = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        return [
            Grid("XLSX", partial(_sheet_lines, sheet), partial(counts.__getitem__, sheet._worksheet_path), sheet.title)
            for sheet in book.worksheets
            if sheet.sheet_state == "visible"
        ]


def _filled_rows(part: IO[bytes]) -> int:
    """Counted without parsing the XML, which takes fifty times as long."""
    count, unfinished = 0, b""
    while chunk := part.read(MB):
        *rows, unfinished = _ROW_END.split(unfinished[-MB:] + chunk)
        count += sum(1 for row in rows if _VALUE_END.search(row))
    return count


def _sheet_lines(sheet: Any) -> Iterator[Line]:
    # The size that a sheet declares may be wrong, so the bounds are given.
    rows = sheet.iter_rows(min_row=1, max_row=_MAX_LINES, min_col=1, max_col=MAX_COLUMNS, values_only=True)
    with _as_damaged():
        for number, values in enumerate(rows, 1):
            if values.count(None) < len(values):
                cells = ["" if value is None else _cell(value) for value in values]
                if any(cell != "" for cell in cells):
                    yield number, cells


def _cell(value: object) -> Cell:
    if isinstance(value, date):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A spreadsheet shows fifteen digits; beyond them is only the noise of binary fractions.
        return Decimal(f"{value:.15g}" if isinstance(value, float) else value)
    return str(value).strip()
