"""Rows collected during a turn and written with one statement, which costs far less than one for each."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import msgspec
from django.db import models

from exchange.sequencer import prepared

Row = dict[str, Any]
# The most rows in one statement, where a table allows pieces. Longer statements cost more for each row.
PIECE = 2000


def plain_text(value: object) -> str:
    """For msgspec, which does not encode the subclass of `str` with which Django marks safe text."""
    if isinstance(value, str):
        return "".join(value)
    raise TypeError(f"{type(value).__name__} cannot be stored as JSON")


_as_json = msgspec.json.Encoder(enc_hook=plain_text).encode


def _listed(columns: Iterable[str]) -> str:
    return ", ".join(f'"{column}"' for column in columns)


@dataclass(frozen=True, eq=False)
class StagedTable:
    """How to write a model's staged rows. They are keyed by column name, so `account_id`, not `account`.

    Rows are inserted. With `updates`, one whose `key` exists has those columns replaced instead.
    """

    model: type[models.Model]
    key: tuple[str, ...] = ()
    updates: tuple[str, ...] = ()
    # Many rows may go in several statements. Not for a ledger, where each statement must balance by itself.
    in_pieces: bool = False
    # If the staged rows are not keyed by column: a SELECT that turns their JSON into the columns, in order.
    source: str = ""

    @cached_property
    def columns(self) -> list[str]:
        meta = self.model._meta
        return [str(field.column) for field in meta.concrete_fields if field is not meta.auto_field]

    @cached_property
    def select(self) -> str:
        matches = " AND ".join(f'"{column}" = %s' for column in self.key)
        return f"SELECT {_listed(self.columns)} FROM {self.model._meta.db_table} WHERE {matches}"

    @cached_property
    def insert(self) -> str:
        name, columns = self.model._meta.db_table, _listed(self.columns)
        source = self.source or f"SELECT {columns} FROM json_populate_recordset(NULL::{name}, %s::json)"
        insert = f"INSERT INTO {name} ({columns}) {source}"
        if not self.updates:
            return insert
        changes = ", ".join(f'"{column}" = excluded."{column}"' for column in self.updates)
        return f"{insert} ON CONFLICT ({_listed(self.key)}) DO UPDATE SET {changes}"


class Staging:
    def __init__(self) -> None:
        self._tables: dict[StagedTable, dict[Hashable, Row]] = {}

    def __bool__(self) -> bool:
        return bool(self._tables)

    def add(self, table: StagedTable, row: Row) -> None:
        rows = self._tables.setdefault(table, {})
        rows[tuple([row[column] for column in table.key]) if table.key else len(rows)] = row
        if len(rows) >= PIECE and table.in_pieces:
            prepared.execute(table.insert, [self._take(table)])

    def find(self, table: StagedTable, key: tuple[object, ...]) -> Row | None:
        return self._tables.get(table, {}).get(key)

    def write(self, final: str = "SELECT 1", values: Iterable[object] = ()) -> None:
        """Empty the staging with one statement, which ends in `final`."""
        # In a fixed order, so that the same tables make the same statement, whose plan is kept.
        tables = sorted(self._tables, key=lambda table: table.insert)
        parts = ", ".join(f"part{number} AS ({table.insert})" for number, table in enumerate(tables))
        prepared.execute(f"WITH {parts} {final}" if parts else final, [*map(self._take, tables), *values])

    def _take(self, table: StagedTable) -> str:
        return _as_json(list(self._tables.pop(table).values())).decode()
