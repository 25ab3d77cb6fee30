"""Reading the journal. Each entry's sequence number and hash are checked before it is used."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any, NamedTuple

from exchange.audit.comparing import CHUNK, Discrepancy
from exchange.publication.queries import journal_head
from exchange.rules.calendar import DAY, moment
from exchange.sequencer import journal
from exchange.sequencer.models import GENESIS_HASH, Entry, Venue


class EntryRow(NamedTuple):
    """The columns of an `Entry`, which are cheaper to load than the model."""

    seq: int
    at: datetime
    kind: str
    author: str
    member: str
    instrument: str
    order: int | None
    data: dict[str, Any]
    hash: str

    def __str__(self) -> str:
        return f"journal entry {self.seq} ({self.kind})"


def entries(venue: Venue) -> Iterator[EntryRow]:
    seq, last_hash = 0, GENESIS_HASH
    for columns in Entry.objects.order_by("seq").values_list(*EntryRow._fields).iterator(CHUNK):
        entry = EntryRow(*columns)
        if entry.seq != seq + 1:
            raise Discrepancy(f"journal entry {seq + 1} is missing: the next one is {entry.seq}")
        seq, last_hash = entry.seq, journal.chain(last_hash, entry._asdict())
        if entry.hash != last_hash:
            raise Discrepancy(f"{entry} has the hash {entry.hash}, but its content gives {last_hash}")
        yield entry
    if (seq, last_hash) != (venue.seq, venue.last_hash):
        raise Discrepancy(
            f"the journal ends at entry {seq} with the hash {last_hash}, "
            f"but the venue's head is entry {venue.seq} with {venue.last_hash}"
        )


def find_published(day: date, last_hash: str) -> int:
    """The `seq` of the entry with this hash: the day's last, or an earlier one if it was copied during the day."""
    head = journal_head(day)
    if head and head.hash == last_hash:
        return head.seq
    earlier = Entry.objects.filter(at__gte=moment(day), at__lt=moment(day + DAY), hash=last_hash)
    for seq in earlier.values_list("seq", flat=True):
        return seq
    now = f"it now ends with {head.hash}" if head else "it has no published hash"
    raise Discrepancy(f"the journal of {day} does not have the hash {last_hash}: {now}")
