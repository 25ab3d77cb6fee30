"""Comparing rows that were rebuilt from the journal with a table, a chunk at a time."""

from array import array
from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet

CHUNK = 2000
Row = dict[str, Any]
Key = tuple[Any, ...]


class Discrepancy(Exception):
    """The first difference that the audit finds. The message describes it."""


def named(key: Key) -> str:
    return ", ".join(map(str, key))


def require_same(what: str, expected: Mapping[Key, int], found: Mapping[Key, int], *, source: str = "journal") -> None:
    """For sums and counts, where an absent key means zero."""
    for key in sorted(expected.keys() | found.keys(), key=named):
        if expected.get(key, 0) != found.get(key, 0):
            figures = f"the {source} gives {expected.get(key, 0)}, the table has {found.get(key, 0)}"
            raise Discrepancy(f"{what} ({named(key)}): {figures}")


class Mirror:
    """A table's rows as rebuilt from the journal.

    `open` holds those that a later entry may change. Closed rows are compared with the table and then dropped.
    """

    def __init__(self, name: str, table: QuerySet[Any], *key: str) -> None:
        self.open: dict[Key, Row] = {}
        self._name = name
        self._table = table
        self._key = key or ("id",)
        self._closed: dict[Key, Row] = {}
        self._matched = array("q")

    def close(self, *key: Any) -> None:
        """Mark a row as final: no later entry changes it."""
        self._closed[key] = self.open.pop(key)
        if len(self._closed) >= CHUNK:
            self._compare()

    def _compare(self) -> None:
        rebuilt, self._closed = self._closed, {}
        columns = {column for row in rebuilt.values() for column in row} | {"pk", *self._key}
        rows = self._table.filter(**{f"{self._key[0]}__in": {key[0] for key in rebuilt}}).values(*columns)
        stored = {tuple(row[column] for column in self._key): row for row in rows}
        for key, row in rebuilt.items():
            if key not in stored:
                raise Discrepancy(f"{self._name} {named(key)} is in the journal, but not in the table")
            for column, value in row.items():
                if stored[key][column] != value:
                    figures = f"the journal gives {value}, the table has {stored[key][column]}"
                    raise Discrepancy(f"{self._name} {named(key)}, {column}: {figures}")
            self._matched.append(stored[key]["pk"])

    def finish(self) -> int:
        """Compare the rest, check that the table has no other rows, and return the number of rows."""
        for key in list(self.open):
            self.close(*key)
        self._compare()
        if self._table.count() != len(self._matched):
            matched = set(self._matched)
            for pk, *key_values in self._table.order_by("pk").values_list("pk", *self._key).iterator(CHUNK):
                if pk not in matched:
                    raise Discrepancy(
                        f"{self._name} {named(tuple(key_values))} is in the table, but not in the journal"
                    )
            raise Discrepancy(f"the journal makes one {self._name} twice")
        return len(self._matched)
