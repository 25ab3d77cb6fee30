"""Searching the journal."""

from datetime import datetime

from django.db import connection
from django.db.models import QuerySet

from exchange.rules.refusal import Refusal
from exchange.sequencer.models import Entry
from exchange.sequencer.turn import TIMETABLE

# Hops through the index from one kind to the next, where DISTINCT would read every row.
_KINDS = """
    WITH RECURSIVE kinds(kind) AS (
        SELECT min(kind) FROM markets_entry
        UNION ALL
        SELECT (SELECT min(kind) FROM markets_entry WHERE kind > kinds.kind) FROM kinds WHERE kind IS NOT NULL
    )
    SELECT kind FROM kinds WHERE kind IS NOT NULL
"""


def kinds() -> list[str]:
    """Every kind that occurs in the journal."""
    with connection.cursor() as cursor:
        cursor.execute(_KINDS)
        return [kind for (kind,) in cursor.fetchall()]


def search(
    *,
    member: str = "",
    order: int | None = None,
    instrument: str = "",
    kind: str = "",
    author: str = "",
    since: datetime | None = None,
    until: datetime | None = None,
) -> QuerySet[Entry]:
    """`kind` is a whole one, such as `order.placed`, or a family, such as `order`. `until` is excluded."""
    conditions: dict[str, object] = {
        "member": member,
        "order": order,
        "instrument": instrument,
        "author": author.lower(),
    }
    conditions |= {"at__gte": since, "at__lt": until}
    entries = Entry.objects.filter(**{name: value for name, value in conditions.items() if value})
    if instrument and (span := _time_span(instrument)):
        since = max(span[0], since or span[0])
        entries = entries.filter(at__lte=span[1])
    if since:
        entries = entries.filter(seq__gt=_last_command_before(since))
    if kind:
        entries = entries.filter(kind__in=[stored for stored in kinds() if kind in (stored, stored.partition(".")[0])])
    return entries


def _time_span(instrument: str) -> tuple[datetime, datetime] | None:
    """The times of an instrument's first and last entry, so that a search scans only that period."""
    # These are range conditions, because with an equality PostgreSQL may choose the index on time alone.
    named = Entry.objects.exclude(instrument="").values_list("instrument", "at")
    first = named.filter(instrument__gte=instrument).order_by("instrument", "at").first()
    last = named.filter(instrument__lte=instrument).order_by("-instrument", "-at").first()
    return (first[1], last[1]) if first and last and first[0] == instrument else None


def _last_command_before(at: datetime) -> int:
    """The `seq` of the last command before `at`. All entries up to it are earlier than `at`, so a scan can skip them.

    Steps are left out, because one that ran late is stamped earlier than the entries before it.
    """
    commands = Entry.objects.filter(at__lt=at).exclude(author=TIMETABLE)
    return commands.order_by("-at").values_list("seq", flat=True).first() or 0


def entry(seq: int) -> Entry:
    for entry in Entry.objects.filter(seq=seq):
        return entry
    raise Refusal("not_found", "The journal has no entry %(seq)s.", seq=seq)
