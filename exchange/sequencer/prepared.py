"""Statements that run with every command, where the ORM would cost more than the database does."""

from collections.abc import Mapping, Sequence
from typing import Any

import psycopg
from django.db import connection


def execute(sql: str, parameters: Sequence[object] | Mapping[str, object] = ()) -> psycopg.Cursor[Any]:
    """With the driver's own cursor, so that the server binds the values and keeps the plan.

    A turn does not see these statements: it flushes no staged rows for them and counts no writes. So commands only
    read with this.
    """
    connection.ensure_connection()
    with connection.wrap_database_errors:
        return psycopg.Cursor(connection.connection).execute(sql, parameters, prepare=True)
