"""Running the whole audit, on one snapshot and without the venue's lock."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from datetime import date

from django.db import connection, transaction

from clearing import recount
from exchange.audit import chain
from exchange.audit.comparing import Discrepancy
from exchange.audit.postings import Ledgers
from exchange.audit.records import Records
from exchange.audit.results import Results
from exchange.markets.models import Instrument
from exchange.sequencer.models import Venue


@dataclass(frozen=True)
class Report:
    seq: int
    last_hash: str
    # How many rows of each kind were rebuilt and found to agree.
    checked: dict[str, int]
    # The entry that each of the published hashes belongs to.
    published_seqs: list[int]


def audit(*, published: Sequence[tuple[date, str]] = ()) -> Report:
    """Raises `Discrepancy` at the first thing that does not agree. `published` holds days and their hashes."""
    with _snapshot(), ExitStack() as cursors:
        venue = Venue.objects.first()
        if venue is None:
            raise Discrepancy("the database holds no exchange")
        instruments = Instrument.objects.in_bulk()
        records = Records()
        results = Results(instruments)
        ledgers = cursors.enter_context(closing(Ledgers(instruments, records.trades.open)))
        for entry in chain.entries(venue):
            try:
                # The ledgers come first, as they read the trade that an entry is about to close.
                ledgers.follow(entry)
                records.follow(entry)
                results.follow(entry)
            # `ValueError` includes an entry that does not fit its declared event.
            except (LookupError, TypeError, ValueError) as error:
                raise Discrepancy(f"{entry} does not follow from the entries before it: {error!r}") from error
        published_seqs = [chain.find_published(day, last_hash) for day, last_hash in published]
        checked = records.finish() | ledgers.finish() | results.finish()
        for difference in recount.differences():
            raise Discrepancy(str(difference))
    return Report(venue.seq, venue.last_hash, checked, published_seqs)


@contextmanager
def _snapshot() -> Iterator[None]:
    with transaction.atomic(durable=True):
        with connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        yield
