"""Reading a file's rows and finding everything that is wrong with them. Nothing is written."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from exchange.imports.files.cells import Style
from exchange.imports.files.tables import DataRange, Problem, Row, find_table
from exchange.imports.kinds.base import Codes, Kind
from exchange.members.models import User
from exchange.rules.refusal import Refusal

MAX_PROBLEMS = 200
PROGRESS_EVERY = 2000
Progress = Callable[[int], None]


@dataclass
class Examined:
    kind: Kind
    table: DataRange
    rows: list[Row] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # Whether every row could be parsed, even if `Kind.problems` then refused some.
    all_parsed: bool = False

    @cached_property
    def digest(self) -> str:
        """A hash of the rows' values, which does not depend on the order of rows or columns."""
        if not self.all_parsed:
            return ""
        lines = sorted(
            "\t".join([f"{key}={value}" for key, value in sorted(row.values.items()) if value]) for row in self.rows
        )
        return hashlib.sha256("\n".join(lines).encode()).hexdigest()


def open_table(kind: Kind, content: bytes, style: Style) -> DataRange:
    """Refuses, quickly, a file that is past a limit or has no table of this kind."""
    try:
        table = find_table(content, kind.columns, kind.limits, style)
        if kind.refuses_unknown_columns and table.ignored:
            names = ", ".join(table.ignored)
            raise Refusal("invalid", "These columns are not known: %(columns)s. Rename or remove them.", columns=names)
    except Refusal as refusal:
        refusal.field = "file"
        raise
    return table


def examine(kind: Kind, by: User, table: DataRange, progress: Progress = lambda _rows: None) -> Examined:
    examined = Examined(kind, table)
    codes = Codes()
    for count, row in enumerate(table.rows(), 1):
        kind.limits.require_rows(count)
        if isinstance(row, Row):
            try:
                kind.complete(row.values, by, codes)
                examined.rows.append(row)
            except Refusal as refusal:
                examined.problems.append(Problem.of(row.number, refusal))
        else:
            examined.problems += row
        if len(examined.problems) >= MAX_PROBLEMS:
            break
        if count % PROGRESS_EVERY == 0:
            progress(count)
    if not examined.rows and not examined.problems:
        raise Refusal("invalid", "The file has no rows below its header.", field="file")
    examined.all_parsed = not examined.problems
    examined.problems += islice(kind.problems(by, examined.rows), MAX_PROBLEMS)
    examined.problems = sorted(examined.problems, key=lambda problem: problem.row or 0)[:MAX_PROBLEMS]
    return examined
