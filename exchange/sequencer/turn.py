"""A turn: one transaction under the venue's lock. Every change commits in `locked`, at the end of this file."""

import json
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import TYPE_CHECKING, Any
from uuid import UUID

from django.conf import settings
from django.db import OperationalError, connection, transaction
from msgspec import Raw

from exchange.members.models import User
from exchange.rules.calendar import day_of
from exchange.rules.refusal import Refusal
from exchange.sequencer import journal, prepared
from exchange.sequencer.clock import NOW_SQL
from exchange.sequencer.event_types import Event
from exchange.sequencer.hooks import NEW_REFERENCE
from exchange.sequencer.models import Entry
from exchange.sequencer.staging import Row, StagedTable, Staging

if TYPE_CHECKING:
    from exchange.markets.reference import Reference

CHANGES_CHANNEL = "kurs_changes"
TIMETABLE = "timetable"
# PostgreSQL refuses a notification of 8,000 bytes.
_MAX_NOTIFICATION = 7000
# Any other statement counts as a write, which at worst costs a rollback that was not needed.
_READS_ONLY = re.compile(r"[\s(]*(SELECT|SAVEPOINT|RELEASE)\b", re.IGNORECASE)
# The columns are taken from the JSON text that was hashed, so an entry is encoded only once.
_ENTRIES = StagedTable(
    Entry,
    in_pieces=True,
    source="""
        SELECT (e->>0)::bigint, (e->>1)::timestamptz, e->>2, e->>3, e->>4, e->>5, (e->>6)::bigint, e->7, hash
        FROM jsonb_to_recordset(%s::jsonb) AS entries (e jsonb, hash text)
    """,
)
# PostgreSQL caches the plans of a turn's statements, foreign keys and triggers. A plan made for an empty table would go
# on scanning it as it grows, so sequential scans are off. That inflates cost estimates, so the JIT compiler is off too.
_LOCK = f"""
    SELECT {NOW_SQL}, epoch, seq, last_hash, reference_version, next_due_at,
        set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true)
    FROM markets_venue FOR NO KEY UPDATE
"""
_ADVANCE = f"""
    UPDATE markets_venue
    SET seq = %s, last_hash = %s, last_at = greatest(last_at, %s), reference_version = %s, next_due_at = %s
    RETURNING pg_notify('{CHANGES_CHANNEL}', %s)
"""


class VenueBusy(OperationalError):
    """The lock was not free in time. Nothing was done, so the command can be sent again."""

    @classmethod
    def timed_out(cls) -> "VenueBusy":
        return cls(f"the venue's lock was not free within {settings.LOCK_TIMEOUT_SECONDS} s")


@dataclass
class Cache:
    """What this process remembers between turns. Only the holder of the mutex touches it."""

    epoch: UUID | None = None
    # The journal's end, by number and hash, when this process last had the lock.
    head: tuple[int, str] = (0, "")
    reference_version: int = -1
    reference: "Reference" = field(init=False, repr=False, compare=False)
    # What the apps above cache, each under a key of its own.
    kept: dict[str, Any] = field(default_factory=dict)

    def discard(self) -> None:
        self.epoch, self.reference_version, self.kept = None, -1, {}


class Turn:
    """The time, the author and the pending writes of one command or step."""

    def __init__(self, by: User | None, cache: Cache) -> None:
        self.cache = cache
        self._staging = Staging()
        # Counts what only a rollback can undo: staged rows, writes through the ORM, and changes to the cache.
        self.writes = 0
        self.pass_to(by)
        self.read_venue()

    def pass_to(self, by: User | None) -> None:
        """Make this user the author of the journal entries that follow."""
        self.by = by
        self.author = by.email if by else TIMETABLE

    def read_venue(self) -> None:
        """Take the lock and start from the venue's row. Only a sandbox reset calls this a second time."""
        ((now, epoch, seq, last_hash, reference_version, next_due_at, *_settings),) = prepared.execute(_LOCK)
        self.now = now
        self.seq: int = seq
        self.seq_before: int = seq
        self.next_due_at: datetime | None = next_due_at
        # Whether the commit has staged rows to write, or anything to store in the venue's row or to announce.
        self._changed = False
        self._last_hash: str = last_hash
        # Whose open pages the commit refreshes.
        self._members: set[str] = set()
        self._instruments: set[str] = set()
        self._concerns_all = False
        cache, head = self.cache, (seq, last_hash)
        if cache.epoch != epoch or not (cache.head == head or _is_journalled(*cache.head)):
            cache.discard()
        cache.epoch, cache.head = epoch, head
        if cache.reference_version != reference_version:
            cache.reference_version, cache.reference = reference_version, NEW_REFERENCE.get()()

    @property
    def now(self) -> datetime:
        return self._now

    @now.setter
    def now(self, now: datetime) -> None:
        self._now, self._stamp = now, journal.plain(now)
        self.today: date = day_of(now)

    @property
    def reference(self) -> "Reference":
        return self.cache.reference

    def reference_changed(self) -> None:
        """Call after writing anything that `Reference` reads."""
        self.cache.reference_version += 1
        self.cache.reference = NEW_REFERENCE.get()()
        self.concerns_everyone()

    def mark_changed(self) -> None:
        """Count a write, and make the commit update the venue's row and notify the web nodes.

        Call it after changing what is kept in `cache`, so that a rollback discards that.
        """
        self._changed = True
        self.writes += 1

    def journal(self, event: Event) -> int:
        """Add the event to the journal, and return its sequence number."""
        data = event.as_stored()
        return self._append(event.KIND, data.pop("member"), data.pop("instrument"), data.pop("order"), data)

    def record(
        self, kind: str, /, *, member: str = "", instrument: str = "", order: int | None = None, **data: Any
    ) -> int:
        """Add an entry with no declared event. This is for an operator's own code: Kurs itself uses `journal`."""
        return self._append(kind, member, instrument, order, data)

    def _append(self, kind: str, member: str, instrument: str, order: int | None, data: dict[str, Any]) -> int:
        self.seq += 1
        text = journal.canonical((self.seq, self._stamp, kind, self.author, member, instrument, order, data))
        self._last_hash = journal.link(self._last_hash, text)
        self.stage(_ENTRIES, {"e": Raw(text), "hash": self._last_hash})
        self._members.add(member)
        self._instruments.add(instrument)
        return self.seq

    def stage(self, table: StagedTable, row: Row) -> None:
        """Write a row with the commit, or before the turn's next query, whichever comes first."""
        self.mark_changed()
        self._staging.add(table, row)

    def find(self, table: StagedTable, *key: object) -> Row | None:
        """The row with this key, staged or stored. Unlike a query, this leaves the staged rows for the commit."""
        if staged := self._staging.find(table, key):
            return staged
        stored = prepared.execute(table.select, key).fetchone()
        return dict(zip(table.columns, stored, strict=True)) if stored else None

    def concerns(self, *members: str) -> None:
        """Refresh these members' open pages, though no entry names them."""
        self._members.update(members)

    def concerns_everyone(self) -> None:
        """Refresh every open page."""
        self._concerns_all = True
        self.mark_changed()

    def wake_at(self, due_at: datetime | None, *, exactly: bool = False) -> None:
        """Make the sequencer look at the timetable no later than `due_at`. With `exactly`, no earlier either."""
        if exactly or self.next_due_at is None or (due_at and due_at < self.next_due_at):
            self.next_due_at = due_at
            self.mark_changed()

    def _on_orm_query(self, execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
        """Let the query see the staged rows, and count it if it may write."""
        if self._staging:
            self._staging.write()
        if not _READS_ONLY.match(str(sql)):
            self.writes += 1
        return execute(sql, *arguments)

    def _finish(self) -> None:
        """Write the staged rows and the venue's row in one statement, which also notifies the web nodes."""
        if connection.needs_rollback:
            # Django would roll back in silence, and the command would be acknowledged.
            raise transaction.TransactionManagementError("a failed write was ignored, so the turn cannot commit")
        if not self._changed:
            return
        venue = [self.seq, self._last_hash, self.now, self.cache.reference_version, self.next_due_at]
        self._staging.write(_ADVANCE, [*venue, self._notification()])
        self.cache.head = self.seq, self._last_hash

    def _notification(self) -> str:
        everything = {"seq": self.seq, "all": True, "members": [], "instruments": []}
        named = {"members": sorted(self._members - {""}), "instruments": sorted(self._instruments - {""})}
        text = json.dumps(everything | named | {"all": self._concerns_all})
        return text if len(text) < _MAX_NOTIFICATION else json.dumps(everything)


_cache = Cache()
_mutex = threading.Lock()


def _is_journalled(seq: int, last_hash: str) -> bool:
    """Whether the entry still exists. After a failover, the new primary may have lost it and reused its number."""
    return bool(prepared.execute("SELECT FROM markets_entry WHERE seq = %s AND hash = %s", [seq, last_hash]).rowcount)


@contextmanager
def locked(by: User | None) -> Iterator[Turn]:
    """Hold the venue's lock for one transaction. Operations use `sequenced`, which runs due steps first."""
    if not _mutex.acquire(timeout=settings.LOCK_TIMEOUT_SECONDS):
        raise VenueBusy.timed_out()
    turn = None
    try:
        # The commit is the end of this block.
        with transaction.atomic(durable=True):
            turn = Turn(by, _cache)
            with connection.execute_wrapper(turn._on_orm_query):
                yield turn
            turn._finish()
    except BaseException as error:
        if turn and (turn.writes or not isinstance(error, Refusal)):
            _cache.discard()
        raise
    finally:
        _mutex.release()
