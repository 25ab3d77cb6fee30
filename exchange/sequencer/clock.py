"""The one clock of the rules: the database's, which a sandbox may stop or shift."""

from datetime import date, datetime

from django.db import connection

from exchange.rules.calendar import day_of

# Never before the latest entry, so that a clock that is set back cannot reorder events.
NOW_SQL = "greatest(last_at, coalesce(clock_stopped_at, clock_timestamp() + clock_offset))"


def now() -> datetime:
    """The time for a page or a query. A command takes `turn.now`."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {NOW_SQL} FROM markets_venue")
        found: datetime = cursor.fetchone()[0]
    return found


def today() -> date:
    return day_of(now())
