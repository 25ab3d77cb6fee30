import select
from typing import Any

import psycopg
from django.db.backends.postgresql import base


def _was_dropped(connection: psycopg.Connection[Any]) -> bool:
    """An idle connection has nothing to read unless the server has closed it. This costs no round trip."""
    if connection.closed:
        return True
    watch = select.poll()
    watch.register(connection.fileno(), select.POLLIN)
    return bool(watch.poll(0))


class DatabaseWrapper(base.DatabaseWrapper):
    """The pool's own check pauses longer after each dead connection, and waits out its time-out for a dead server."""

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
