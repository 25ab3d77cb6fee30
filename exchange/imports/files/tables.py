"""Finding the table in a file, and reading its rows by their columns."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

from django_stubs_ext import StrOrPromise

from exchange.imports.files import cells, sheets
from exchange.imports.files.cells import Reader, Style, fold
from exchange.imports.files.sheets import Cell, Grid, Limits
from exchange.members import language
from exchange.rules.refusal import Phrase, Refusal

Values = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Column:
    """Its two names are part of the file format, so they are in no catalog. Other languages use the English one."""

    key: str
    english: str
    polish: str
    read: Reader
    hint: StrOrPromise = ""
    # The file must have the column, and unless `may_be_blank` each row a value.
    required: bool = False
    may_be_blank: bool = False
    # Other names that a header may use.
    also: Sequence[str] = ()
    # Whether a folded unit may follow the name in the header, as `mwh` does in `Quantity (MWh)`.
    takes_unit: Callable[[str], bool] | None = None
    labels: Mapping[Any, StrOrPromise] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return language.in_readers_language({"en": self.english, "pl": self.polish})

    @cached_property
    def spellings(self) -> frozenset[str]:
        return frozenset(fold(name.partition("(")[0]) for name in (self.key, self.english, self.polish, *self.also))

    def unit_in(self, header: str) -> str | None:
        """The rest of a folded header that begins with this column's name, or None if it does not."""
        rests = [header[len(name) + 1 :] for name in self.spellings if f"{header} ".startswith(f"{name} ")]
        return min(rests, key=len).removeprefix("in ").removeprefix("w ") if rests else None


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    values: Values


@dataclass(frozen=True)
class Problem:
    """Why a file cannot be saved. `field` is a column's key."""

    row: int | None
    field: str
    code: str
    phrase: Phrase

    @classmethod
    def of(cls, row: int | None, refusal: Refusal) -> "Problem":
        return cls(row, refusal.field, refusal.code, refusal.phrase)


@dataclass(frozen=True)
class HeaderCell:
    position: int
    column: Column
    text: str
    style: Style


@dataclass(frozen=True)
class DataRange:
    grid: Grid
    # How many lines that are not blank come before the first row.
    skipped: int
    header: Sequence[Cell]
    known_columns: Sequence[HeaderCell]

    @cached_property
    def count(self) -> int:
        return self.grid.count() - self.skipped

    @property
    def ignored(self) -> list[str]:
        known = {header_cell.position for header_cell in self.known_columns}
        names = (cells.plain(cell)[:60] for position, cell in enumerate(self.header) if position not in known)
        return [name for name in names if name]

    def rows(self) -> Iterator[Row | list[Problem]]:
        unnamed = [position for position, cell in enumerate(self.header) if not cells.plain(cell)]
        for number, line in islice(self.grid.lines(), self.skipped, None):
            if self._overflows(line, unnamed):
                phrase = Phrase("The row has a cell under no header. Is there a separator in a value without quotes?")
                yield [Problem(number, "", "invalid", phrase)]
            else:
                yield self._read(number, line)

    def _overflows(self, line: Sequence[Cell], unnamed: list[int]) -> bool:
        beyond = line[len(self.header) :]
        # Between commas, even a blank cell too many means that a decimal comma may have shifted the rest.
        if beyond and (self.grid.separator == "," or any(map(cells.plain, beyond))):
            return True
        return bool(self.grid.separator) and any(
            cells.plain(line[position]) for position in unnamed if position < len(line)
        )

    def _read(self, number: int, line: Sequence[Cell]) -> Row | list[Problem]:
        values, problems = {}, []
        for header_cell in self.known_columns:
            column = header_cell.column
            cell = line[header_cell.position] if header_cell.position < len(line) else ""
            try:
                if cells.plain(cell):
                    values[column.key] = column.read(cell, header_cell.style)
                elif column.required and not column.may_be_blank:
                    raise Refusal("invalid", "The cell is empty.")
            except Refusal as refusal:
                problems.append(Problem(number, column.key, refusal.code, refusal.phrase))
        return problems or Row(number, values)


def find_table(content: bytes, columns: Sequence[Column], limits: Limits, style: Style) -> DataRange:
    """The header is the line that names most columns. Refuses a bad header, no rows, or too many rows."""
    grids = sheets.grids(content, limits, style.encoding)
    candidates = [table for grid in grids if (table := _best_header(grid, columns, style))]
    complete = [table for table in candidates if not _missing(table, columns)]
    filled = [table for table in complete if table.grid.sheet and table.count > 0]
    if len(filled) > 1:
        names = ", ".join(table.grid.sheet for table in filled)
        raise Refusal("invalid", "Several sheets have such a table: %(sheets)s. Keep one.", sheets=names)
    table = max(filled or complete or candidates, key=lambda table: len(table.known_columns), default=None)
    if table is None or not complete:
        raise Refusal(
            "invalid",
            "The header lacks these columns: %(columns)s. The template shows the layout.",
            columns=", ".join(column.name for column in _missing(table, columns)),
        )
    _require_clear(table)
    limits.require_rows(table.count)
    if table.count < 1:
        raise Refusal("invalid", "The file has no rows below its header.")
    return table


def _missing(table: DataRange | None, columns: Sequence[Column]) -> list[Column]:
    present = {header_cell.column for header_cell in table.known_columns} if table else set()
    return [column for column in columns if column.required and column not in present]


def _best_header(grid: Grid, columns: Sequence[Column], style: Style) -> DataRange | None:
    tables = []
    # A wrong separator makes quotation marks look misplaced. If they really are, counting the rows refuses the file.
    with suppress(Refusal):
        for skipped, (_number, line) in enumerate(islice(grid.lines(), sheets.HEADER_WITHIN), 1):
            header = line[: sheets.MAX_COLUMNS]
            known_columns = [
                header_cell
                for position, cell in enumerate(header)
                if (header_cell := _match_header(position, cell, columns, style))
            ]
            tables.append(DataRange(grid, skipped, header, known_columns))
    return max(tables, key=lambda table: len({header_cell.column for header_cell in table.known_columns}), default=None)


def _match_header(position: int, cell: Cell, columns: Sequence[Column], style: Style) -> HeaderCell | None:
    header = cells.plain(cell)[:100]
    folded, before_brackets = fold(header), fold(re.split(r"[(\[（]", header)[0])
    for column in columns:
        if folded in column.spellings:
            return HeaderCell(position, column, header, style)
    with_units = [
        HeaderCell(position, column, header, replace(style, unit=unit))
        for column in columns
        if column.takes_unit and (unit := column.unit_in(folded))
        if column.takes_unit(unit) or before_brackets in column.spellings
    ]
    return min(with_units, key=lambda header_cell: len(header_cell.style.unit), default=None)


def _require_clear(table: DataRange) -> None:
    first_headers: dict[Column, str] = {}
    for header_cell in table.known_columns:
        column = header_cell.column
        if column in first_headers:
            raise Refusal(
                "invalid",
                "The columns %(first)s and %(second)s mean the same. Keep one.",
                first=first_headers[column],
                second=header_cell.text,
            )
        if header_cell.style.unit and column.takes_unit and not column.takes_unit(header_cell.style.unit):
            raise Refusal(
                "invalid", "The column %(header)s is in a unit that is not taken here.", header=header_cell.text
            )
        first_headers[column] = header_cell.text
