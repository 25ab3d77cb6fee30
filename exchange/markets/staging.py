"""Rows collected during a turn and written with one statement, which costs far less than one for each."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db import models

from exchange.markets.journal import as_json

Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Table:
    """How to write a model's staged rows. They are keyed by column name, so `account_id`, not `account`.

    Rows are inserted. With `key`, one that exists has its `updates` columns replaced instead.
    """

    model: type[models.Model]
    key: tuple[str, ...] = ()
    updates: tuple[str, ...] = ()

    @cached_property
    def sql(self) -> str:
        meta = self.model._meta
        columns = ", ".join(f'"{field.column}"' for field in meta.concrete_fields if field is not meta.auto_field)
        rows = f"json_populate_recordset(NULL::{meta.db_table}, %s::json)"
        insert = f"INSERT INTO {meta.db_table} ({columns}) SELECT {columns} FROM {rows}"
        if not self.key:
            return insert
        changes = ", ".join(f'"{column}" = excluded."{column}"' for column in self.updates)
        return f"{insert} ON CONFLICT ({', '.join(self.key)}) DO UPDATE SET {changes}"


class Staging:
    def __init__(self) -> None:
        self._tables: dict[Table, dict[Hashable, Row]] = {}

    def __bool__(self) -> bool:
        return bool(self._tables)

    def add(self, table: Table, row: Row) -> None:
        rows = self._tables.setdefault(table, {})
        rows[tuple([row[column] for column in table.key]) if table.key else len(rows)] = row

    def take(self, final: str = "SELECT 1") -> tuple[str, list[object]]:
        """Empty the staging into one statement that ends in `final`."""
        tables, self._tables = self._tables, {}
        parts = ", ".join(f"part{number} AS ({table.sql})" for number, table in enumerate(tables))
        return f"WITH {parts} {final}" if parts else final, [as_json(list(rows.values())) for rows in tables.values()]
