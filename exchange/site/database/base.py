import select
from types import TracebackType
from typing import Any

import psycopg
from django.db import OperationalError
from django.db.backends.postgresql import base
from django.db.utils import DatabaseErrorWrapper
from django.utils.functional import cached_property

# The driver calls these internal errors, but the server has ended the session, or is now a standby.
_OUTAGES = (psycopg.errors.IdleInTransactionSessionTimeout, psycopg.errors.ReadOnlySqlTransaction)


class _Errors(DatabaseErrorWrapper):
    """Makes every outage an `OperationalError`, on which a request gets 503 and a step stays due."""

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if isinstance(error, _OUTAGES):
            self.wrapper.errors_occurred = True  # type: ignore[attr-defined]
            raise OperationalError(*error.args) from error
        super().__exit__(kind, error, traceback)


def _was_dropped(connection: psycopg.Connection[Any]) -> bool:
    """An idle connection has nothing to read unless the server has closed it. This costs no round trip."""
    if connection.closed:
        return True
    watch = select.poll()
    watch.register(connection.fileno(), select.POLLIN)
    return bool(watch.poll(0))


class DatabaseWrapper(base.DatabaseWrapper):
    """Replaces the pool's own health check, which backs off after each dead connection and is slow to give up."""

    @cached_property
    def wrap_database_errors(self) -> DatabaseErrorWrapper:
        return _Errors(self)

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        pool = self.pool  # type: ignore[attr-defined]
        while pool:
            if not pool.get_stats()["pool_available"]:
                # Fails at once, and with the cause, if the server is away.
                psycopg.connect(**conn_params).close()
            connection = super().get_new_connection(conn_params)
            if not _was_dropped(connection):
                return connection
            connection.close()
            pool.putconn(connection)
        return super().get_new_connection(conn_params)
