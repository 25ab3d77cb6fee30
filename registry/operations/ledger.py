"""Posting movements of rights. The caller journals the cause and updates trading's cover."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection

from exchange.sequencer.staging import StagedTable
from exchange.sequencer.turn import Turn
from registry.models import Holding, Posting

Pocket = Posting.Pocket
AccountPocket = tuple[str, Pocket]
_POSTINGS = StagedTable(Posting)


def move(
    turn: Turn,
    seq: int,
    *,
    cause: str,
    certificate_id: int,
    quantity: int,
    source: AccountPocket,
    target: AccountPocket,
    reference: int | None = None,
) -> None:
    """Stage both legs of a movement. `seq` is the number of the journal entry that records its cause."""
    posting = {"seq": seq, "at": turn.now, "cause": cause, "certificate_id": certificate_id, "reference": reference}
    for (account, pocket), signed in ((source, -quantity), (target, quantity)):
        turn.stage(_POSTINGS, posting | {"account_id": account, "pocket": pocket, "quantity": signed})


class Deliverer:
    """Moves free rights between some accounts, earliest recorded certificates first, with one query in all."""

    def __init__(self, turn: Turn, accounts: Collection[str]) -> None:
        self._turn = turn
        self._free: Counter[tuple[str, int]] = Counter()
        # Each account's certificates of an instrument, as a heap of their ids.
        self._queues: dict[tuple[str, str], list[int]] = defaultdict(list)
        held = Holding.objects.filter(account__in=accounts, free__gt=0)
        for holding in held.values_list("account", "certificate__instrument", "certificate", "free"):
            self._receive(*holding)

    def _receive(self, account: str, instrument: str, certificate_id: int, quantity: int) -> None:
        if not self._free[account, certificate_id]:
            heapq.heappush(self._queues[account, instrument], certificate_id)
        self._free[account, certificate_id] += quantity

    def deliver(self, seq: int, trade_id: int, instrument: str, source: str, target: str, quantity: int) -> None:
        queue = self._queues[source, instrument]
        while quantity:
            certificate_id = queue[0]
            part = min(quantity, self._free[source, certificate_id])
            self._free[source, certificate_id] -= part
            if not self._free[source, certificate_id]:
                heapq.heappop(queue)
            self._receive(target, instrument, certificate_id, part)
            move(
                self._turn,
                seq,
                cause="trade",
                certificate_id=certificate_id,
                quantity=part,
                source=(source, Pocket.FREE),
                target=(target, Pocket.FREE),
                reference=trade_id,
            )
            quantity -= part
