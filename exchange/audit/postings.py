"""Checking each journal entry against its postings in the ledgers of cash, rights and allowances."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from django.db.models import Case, F, QuerySet, When
from msgspec import UNSET

from clearing import events as clearing
from clearing.futures.events import PositionDelivered
from clearing.futures.operations.delivery import RESULT_CAUSE
from clearing.models import AllowancePosting, CashPosting
from clearing.models.ledgers import CashBook
from exchange.audit.chain import EntryRow
from exchange.audit.comparing import CHUNK, Discrepancy, Key, Row, named, require_same
from exchange.audit.handlers import Handlers
from exchange.markets.models import Instrument
from exchange.rules.events import TradeKind
from exchange.rules.units import Unit
from exchange.sequencer.event_types import Event
from exchange.trading.events import TradeSettled
from registry import events as registry
from registry.models import Posting
from registry.operations.ledger import Pocket

# For each event of a block or a seizure: its postings' cause, and the pockets that its quantity leaves and enters.
_HOLD_POSTINGS = {
    registry.BlockMade.KIND: ("block", Pocket.FREE, Pocket.BLOCKED),
    registry.BlockRedeemed.KIND: ("redemption", Pocket.BLOCKED, Pocket.REDEEMED),
    registry.BlockReleased.KIND: ("block_release", Pocket.BLOCKED, Pocket.FREE),
    registry.SeizureMade.KIND: ("seizure", Pocket.FREE, Pocket.BLOCKED),
    registry.SeizureReleased.KIND: ("seizure_release", Pocket.BLOCKED, Pocket.FREE),
}


class _Ledger:
    """One ledger, read in step with the journal. A leg is a tuple: cause, reference, location, signed amount."""

    def __init__(self, name: str, postings: QuerySet[Any], *columns: Any) -> None:
        self.name = name
        self.count = 0
        self._rows = postings.order_by("seq", "id").values_list("seq", "at", "cause", *columns).iterator(CHUNK)
        self._next = next(self._rows, None)
        self._posted: list[Key] = []
        self._expected: list[Key] = []

    def advance_to(self, entry: EntryRow) -> None:
        while self._next and self._next[0] == entry.seq:
            if self._next[1] != entry.at:
                raise Discrepancy(f"a posting of {self.name} for {entry} is dated {self._next[1]}, not {entry.at}")
            self._posted.append(self._next[2:])
            self._next = next(self._rows, None)

    @property
    def moved(self) -> int:
        """The total amount that the current entry's postings move."""
        return sum(leg[-1] for leg in self._posted if leg[-1] > 0)

    def expect(self, cause: str, reference: int | None, amount: int, source: Key, target: Key) -> None:
        if amount:
            self._expected += [(cause, reference, *source, -amount), (cause, reference, *target, amount)]

    def check(self, entry: EntryRow) -> None:
        if not (self._posted or self._expected):
            return
        # A trade whose value rounds to zero still has postings. `expect` leaves such legs out, so do the same here.
        posted = Counter(leg for leg in self._posted if leg[-1])
        expected = Counter(self._expected)
        if posted != expected:
            lacking, extra = (
                " and ".join(f"({named(leg)})" for leg in legs) for legs in (expected - posted, posted - expected)
            )
            figures = f"the journal gives {lacking or 'no more'}, the ledger has {extra or 'no more'}"
            raise Discrepancy(f"postings of {self.name} for {entry}: {figures}")
        self.count += len(self._posted)
        self._posted, self._expected = [], []

    def finish(self) -> int:
        if self._next:
            raise Discrepancy(f"a posting of {self.name} names journal entry {self._next[0]}, which does not exist")
        return self.count

    def close(self) -> None:
        self._rows.close()  # type: ignore[attr-defined]


class Ledgers:
    """Checks all three ledgers. `trades` is the unsettled trades that `Records` has rebuilt so far."""

    def __init__(self, instruments: Mapping[str, Instrument], trades: Mapping[Key, Row]) -> None:
        self._instruments = instruments
        self._trades = trades
        # A futures result refers to a `DeliveredPosition`, whose id is not journalled, so that reference is ignored.
        reference = Case(When(cause=RESULT_CAUSE, then=None), default=F("reference"))
        self._cash = _Ledger("cash", CashPosting.objects.all(), reference, "member", "book", "amount_grosze")
        self._rights = _Ledger(
            "rights", Posting.objects.all(), "reference", "account", "pocket", "certificate__number", "quantity"
        )
        self._allowances = _Ledger(
            "allowances", AllowancePosting.objects.all(), "reference", "account", "instrument", "quantity"
        )
        self._all = self._cash, self._rights, self._allowances
        self._recorded_seq: dict[str, int] = {}
        # Free rights, by account and certificate number.
        self._free: Counter[tuple[str, str]] = Counter()
        # For each account and instrument, a heap of its certificates in the order of their recording.
        self._queues: dict[tuple[str, str], list[tuple[int, str]]] = defaultdict(list)
        # Net units by account and instrument in the current clearing run. A run may net two accounts' trades,
        # so what was traded and what was delivered agree only over the whole run.
        self._traded: Counter[Key] = Counter()
        self._delivered: Counter[Key] = Counter()
        self._handlers = Handlers()
        self._handlers.add(clearing.CashTransferEvent, self._cash_transferred)
        self._handlers.add(clearing.FeesCharged, self._fees_charged)
        self._handlers.add(clearing.FeesPaid, self._fees_paid)
        self._handlers.add(PositionDelivered, self._position_delivered)
        self._handlers.add(clearing.AllowanceTransferEvent, self._allowances_transferred)
        self._handlers.add(registry.CertificateRecorded, self._certificate_recorded)
        self._handlers.add(registry.HoldEvent, self._hold_changed)
        self._handlers.add(TradeSettled, self._trade_settled)

    def follow(self, entry: EntryRow) -> None:
        if self._traded and entry.kind != TradeSettled.KIND:
            self._end_run(f"before journal entry {entry.seq}")
        for ledger in self._all:
            ledger.advance_to(entry)
        self._handlers.dispatch(entry)
        for ledger in self._all:
            ledger.check(entry)

    def finish(self) -> dict[str, int]:
        self._end_run("at the journal's end")
        return {f"postings of {ledger.name}": ledger.finish() for ledger in self._all}

    def close(self) -> None:
        """The cursors must not outlive their transaction."""
        for ledger in self._all:
            ledger.close()

    def _end_run(self, where: str) -> None:
        require_same(f"units delivered by the run {where}", self._traded, self._delivered)
        self._traded, self._delivered = Counter(), Counter()

    def _expect_cash(self, event: Event, cause: str, amount_grosze: int, source: CashBook, target: CashBook) -> None:
        """Expect a movement between two books of the event's member."""
        self._cash.expect(cause, None, amount_grosze, (event.member, source), (event.member, target))

    def _expect_rights(
        self, event: Event, cause: str, reference: int | None, number: str, quantity: int, source: Key, target: Key
    ) -> None:
        """Expect rights of the certificate `number` to move. `source` and `target` are an account and a pocket."""
        self._rights.expect(cause, reference, quantity, (*source, number), (*target, number))
        for (account, pocket), change in ((source, -quantity), (target, quantity)):
            if pocket == Pocket.FREE and change:
                if not self._free[account, number]:
                    heapq.heappush(self._queues[account, event.instrument], (self._recorded_seq[number], number))
                self._free[account, number] += change

    def _cash_transferred(self, _entry: EntryRow, event: clearing.CashTransferEvent) -> None:
        cause = "deposit" if isinstance(event, clearing.CashDeposit) else "withdrawal"
        self._expect_cash(event, cause, event.amount_grosze, CashBook.BANK, CashBook.CASH)

    def _fees_charged(self, _entry: EntryRow, event: clearing.FeesCharged) -> None:
        self._expect_cash(event, "fee", event.fee_grosze, CashBook.DUES, CashBook.FEES)
        self._expect_cash(event, "vat", event.vat_grosze, CashBook.DUES, CashBook.VAT)

    def _fees_paid(self, _entry: EntryRow, event: clearing.FeesPaid) -> None:
        self._expect_cash(event, "fee_payment", event.amount_grosze, CashBook.BANK, CashBook.DUES)

    def _position_delivered(self, _entry: EntryRow, event: PositionDelivered) -> None:
        self._expect_cash(event, RESULT_CAUSE, event.gain_grosze, CashBook.HOUSE, CashBook.CASH)

    def _allowances_transferred(self, _entry: EntryRow, event: clearing.AllowanceTransferEvent) -> None:
        cause = "deposit" if isinstance(event, clearing.AllowancesDeposit) else "withdrawal"
        source, target = (None, event.instrument), (event.account, event.instrument)
        self._allowances.expect(cause, None, event.quantity, source, target)

    def _certificate_recorded(self, entry: EntryRow, event: registry.CertificateRecorded) -> None:
        self._recorded_seq.setdefault(event.number, entry.seq)
        source, target = (event.account, Pocket.ISSUED), (event.account, Pocket.FREE)
        self._expect_rights(event, "recording", None, event.number, event.quantity, source, target)

    def _hold_changed(self, entry: EntryRow, event: registry.HoldEvent) -> None:
        self._recorded_seq.setdefault(event.certificate, entry.seq)
        cause, from_pocket, to_pocket = _HOLD_POSTINGS[event.KIND]
        source, target = (event.account, from_pocket), (event.account, to_pocket)
        self._expect_rights(event, cause, event.id, event.certificate, event.quantity, source, target)
        if isinstance(event, registry.BlockRedeemed):
            free = event.account, Pocket.FREE
            self._expect_rights(event, "block_release", event.id, event.certificate, event.freed, source, free)

    def _trade_settled(self, _entry: EntryRow, event: TradeSettled) -> None:
        trade = self._trades[event.id,]
        buyer, seller = (trade["buyer"], CashBook.CASH), (trade["seller"], CashBook.CASH)
        if event.compensation_grosze is not UNSET and event.compensation_grosze:
            self._cash.expect("compensation", event.id, event.compensation_grosze, seller, buyer)
        elif not self._instruments[event.instrument].rules.futures:
            if trade["kind"] != TradeKind.OTC_UNCLEARED:
                self._cash.expect("trade", event.id, trade["value_grosze"], buyer, seller)
            self._expect_delivery(event, trade)

    def _expect_delivery(self, event: TradeSettled, trade: Row) -> None:
        """Rights leave oldest certificate first. The quantity is taken from the ledger, and `_end_run` checks it."""
        source, target = (trade["seller_account"], event.instrument), (trade["buyer_account"], event.instrument)
        allowances = self._instruments[event.instrument].unit == Unit.ALLOWANCE
        left = self._allowances.moved if allowances else self._rights.moved
        for sums, quantity in ((self._traded, trade["quantity"]), (self._delivered, left)):
            sums[source] -= quantity
            sums[target] += quantity
        if allowances:
            self._allowances.expect("trade", event.id, left, source, target)
            return
        queue = self._queues[source]
        sellers_free, buyers_free = (source[0], Pocket.FREE), (target[0], Pocket.FREE)
        while left and queue:
            number = queue[0][1]
            if (part := min(left, self._free[source[0], number])) > 0:
                self._expect_rights(event, "trade", event.id, number, part, sellers_free, buyers_free)
                left -= part
            else:
                heapq.heappop(queue)
