"""Requests that leave an exchange as they found it."""

from contextlib import contextmanager
from uuid import uuid4

from django.db import connection, transaction

from exchange.sequencer.models import Venue

_WRITES = """
    SELECT relname, writes FROM pg_class, LATERAL (
        SELECT pg_stat_get_xact_tuples_inserted(oid) + pg_stat_get_xact_tuples_updated(oid)
            + pg_stat_get_xact_tuples_deleted(oid) AS writes
    ) counted
    WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND writes > 0
"""


def _writes():
    return set(connection.connection.execute(_WRITES).fetchall())


@contextmanager
def undone():
    """Rolls back what this thread does inside. Gives a set that afterwards names the tables that were written."""
    written, outer = set(), transaction.atomic()
    # As in Django's TestCase: the sequencer's transaction insists on being the outermost, but for this mark.
    outer._from_testcase = True
    try:
        with outer:
            before = _writes()
            yield written
            written.update(table for table, _count in _writes() - before)
            if written:
                connection.check_constraints()
            transaction.set_rollback(True)
    finally:
        if Venue._meta.db_table in written:
            # The process remembers books that are no more.
            Venue.objects.update(epoch=uuid4())
