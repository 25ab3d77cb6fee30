"""Each journal entry against the postings that it caused, in the ledgers of cash, rights and allowances."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from typing import Any

from django.db.models import Case, F, QuerySet, When

from clearing.futures.operations.delivery import RESULT_CAUSE
from clearing.models import AllowancePosting, CashPosting
from clearing.models.ledgers import CashBook
from exchange.audit.chain import Line
from exchange.audit.comparing import CHUNK, Discrepancy, Key, Row, named, require_same
from exchange.markets.models import Instrument
from exchange.rules.events import TradeKind
from exchange.rules.units import Unit
from registry.models import Posting
from registry.operations.ledger import Pocket

# The cause, and the pockets from and to which an entry of the register moves its quantity.
_SHIFTS = {
    "certificate.recorded": ("recording", Pocket.ISSUED, Pocket.FREE),
    "block.made": ("block", Pocket.FREE, Pocket.BLOCKED),
    "block.redeemed": ("redemption", Pocket.BLOCKED, Pocket.REDEEMED),
    "block.released": ("block_release", Pocket.BLOCKED, Pocket.FREE),
    "seizure.made": ("seizure", Pocket.FREE, Pocket.BLOCKED),
    "seizure.released": ("seizure_release", Pocket.BLOCKED, Pocket.FREE),
}


class _Ledger:
    """One ledger, read in step with the journal. A leg is its cause, reference, place and signed amount."""

    def __init__(self, name: str, postings: QuerySet[Any], *columns: Any) -> None:
        self.name, self.count = name, 0
        self._rows = postings.order_by("seq", "id").values_list("seq", "at", "cause", *columns).iterator(CHUNK)
        self._next = next(self._rows, None)
        self._found: list[Key] = []
        self._expected: list[Key] = []

    def turn_to(self, entry: Line) -> None:
        while self._next and self._next[0] == entry.seq:
            if self._next[1] != entry.at:
                raise Discrepancy(f"a posting of {self.name} for {entry} is dated {self._next[1]}, not {entry.at}")
            self._found.append(self._next[2:])
            self._next = next(self._rows, None)

    @property
    def moved(self) -> int:
        """What the present entry's postings move in all."""
        return sum(leg[-1] for leg in self._found if leg[-1] > 0)

    def expect(self, cause: str, reference: int | None, amount: int, source: Key, target: Key) -> None:
        if amount:
            self._expected += [(cause, reference, *source, -amount), (cause, reference, *target, amount)]

    def check(self, entry: Line) -> None:
        if not (self._found or self._expected):
            return
        # A trade's value may round to nothing, which is posted all the same.
        found, expected = Counter(leg for leg in self._found if leg[-1]), Counter(self._expected)
        if found != expected:
            lacking, extra = (
                " and ".join(f"({named(leg)})" for leg in legs) for legs in (expected - found, found - expected)
            )
            figures = f"the journal gives {lacking or 'no more'}, the ledger has {extra or 'no more'}"
            raise Discrepancy(f"postings of {self.name} for {entry}: {figures}")
        self.count += len(self._found)
        self._found, self._expected = [], []

    def finish(self) -> int:
        if self._next:
            raise Discrepancy(f"a posting of {self.name} names journal entry {self._next[0]}, which does not exist")
        return self.count

    def close(self) -> None:
        self._rows.close()  # type: ignore[attr-defined]


class Ledgers:
    """`trades` are the unsettled ones, as the journal has given them so far."""

    def __init__(self, instruments: Mapping[str, Instrument], trades: Mapping[Key, Row]) -> None:
        self._instruments, self._trades = instruments, trades
        # A futures result refers to a row whose id the journal does not have.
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
        self._free: Counter[tuple[str, str]] = Counter()
        # For each account and instrument, a heap of its certificates in the order of their recording.
        self._queues: dict[tuple[str, str], list[tuple[int, str]]] = defaultdict(list)
        # Units by account and instrument in the present run, which may net two accounts' trades.
        self._traded: Counter[Key] = Counter()
        self._delivered: Counter[Key] = Counter()
        self._handlers: dict[str, Callable[[Line], None]] = {
            **dict.fromkeys(_SHIFTS, self._shift),
            **dict.fromkeys(("cash.deposit", "cash.withdrawal"), self._transfer_cash),
            **dict.fromkeys(("allowances.deposit", "allowances.withdrawal"), self._transfer_allowances),
            "fees.charged": self._charge_fees,
            "fees.paid": self._pay_fees,
            "position.delivered": self._pay_result,
            "trade.settled": self._settle,
        }

    def follow(self, entry: Line) -> None:
        if self._traded and entry.kind != "trade.settled":
            self._end_run(f"before journal entry {entry.seq}")
        for ledger in self._all:
            ledger.turn_to(entry)
        if handler := self._handlers.get(entry.kind):
            handler(entry)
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

    def _book(self, entry: Line, cause: str, figure: str, source: CashBook, target: CashBook) -> None:
        self._cash.expect(cause, None, entry.data[figure], (entry.member, source), (entry.member, target))

    def _transfer_cash(self, entry: Line) -> None:
        self._book(entry, entry.kind.removeprefix("cash."), "amount_grosze", CashBook.BANK, CashBook.CASH)

    def _charge_fees(self, entry: Line) -> None:
        self._book(entry, "fee", "fee_grosze", CashBook.DUES, CashBook.FEES)
        self._book(entry, "vat", "vat_grosze", CashBook.DUES, CashBook.VAT)

    def _pay_fees(self, entry: Line) -> None:
        self._book(entry, "fee_payment", "amount_grosze", CashBook.BANK, CashBook.DUES)

    def _pay_result(self, entry: Line) -> None:
        self._book(entry, RESULT_CAUSE, "gain_grosze", CashBook.HOUSE, CashBook.CASH)

    def _transfer_allowances(self, entry: Line) -> None:
        cause, target = entry.kind.removeprefix("allowances."), (entry.data["account"], entry.instrument)
        self._allowances.expect(cause, None, entry.data["quantity"], (None, entry.instrument), target)

    def _shift(self, entry: Line) -> None:
        data, (cause, source, target) = entry.data, _SHIFTS[entry.kind]
        account, number = data["account"], data.get("certificate") or data["number"]
        self._recorded_seq.setdefault(number, entry.seq)
        self._move(entry, cause, number, data["quantity"], (account, source), (account, target))
        self._move(entry, "block_release", number, data.get("freed", 0), (account, source), (account, Pocket.FREE))

    def _move(self, entry: Line, cause: str, number: str, quantity: int, source: Key, target: Key) -> None:
        self._rights.expect(cause, entry.data.get("id"), quantity, (*source, number), (*target, number))
        for (account, pocket), change in ((source, -quantity), (target, quantity)):
            if pocket == Pocket.FREE and change:
                if not self._free[account, number]:
                    heapq.heappush(self._queues[account, entry.instrument], (self._recorded_seq[number], number))
                self._free[account, number] += change

    def _settle(self, entry: Line) -> None:
        trade_id = entry.data["id"]
        trade = self._trades[trade_id,]
        buyer, seller = (trade["buyer"], CashBook.CASH), (trade["seller"], CashBook.CASH)
        if compensation_grosze := entry.data.get("compensation_grosze"):
            self._cash.expect("compensation", trade_id, compensation_grosze, seller, buyer)
        elif not self._instruments[entry.instrument].rules.futures:
            if trade["kind"] != TradeKind.OTC_UNCLEARED:
                self._cash.expect("trade", trade_id, trade["value_grosze"], buyer, seller)
            self._deliver(entry, trade)

    def _deliver(self, entry: Line, trade: Row) -> None:
        """The ledger says how much moved with this entry, and the end of the run checks the sums."""
        source, target = (trade["seller_account"], entry.instrument), (trade["buyer_account"], entry.instrument)
        allowances = self._instruments[entry.instrument].unit == Unit.ALLOWANCE
        left = self._allowances.moved if allowances else self._rights.moved
        for sums, quantity in ((self._traded, trade["quantity"]), (self._delivered, left)):
            sums[source] -= quantity
            sums[target] += quantity
        if allowances:
            self._allowances.expect("trade", entry.data["id"], left, source, target)
            return
        queue = self._queues[source]
        while left and queue:
            number = queue[0][1]
            if (part := min(left, self._free[source[0], number])) > 0:
                self._move(entry, "trade", number, part, (source[0], Pocket.FREE), (target[0], Pocket.FREE))
                left -= part
            else:
                heapq.heappop(queue)
