"""Posting cash and allowances.

The caller journals the cause and passes that entry's `seq`. It also updates cover, with `cover.apply_changes`.
"""

from clearing.models import AllowancePosting, CashPosting
from clearing.models.ledgers import CashBook
from exchange.sequencer.staging import StagedTable
from exchange.sequencer.turn import Turn

# A member's code, and one of its books in the cash ledger.
MemberBook = tuple[str, CashBook]
_CASH = StagedTable(CashPosting)
_ALLOWANCES = StagedTable(AllowancePosting)


def move_cash(
    turn: Turn,
    seq: int,
    *,
    cause: str,
    amount_grosze: int,
    source: MemberBook,
    target: MemberBook,
    reference: int | None = None,
    note: str = "",
) -> None:
    posting = {"seq": seq, "at": turn.now, "cause": cause, "reference": reference, "note": note}
    for (member, book), signed in ((source, -amount_grosze), (target, amount_grosze)):
        turn.stage(_CASH, posting | {"member_id": member, "book": book, "amount_grosze": signed})


def move_allowances(
    turn: Turn,
    seq: int,
    *,
    cause: str,
    instrument: str,
    quantity: int,
    source: str | None,
    target: str | None,
    reference: int | None = None,
    note: str = "",
) -> None:
    posting = {"seq": seq, "at": turn.now, "cause": cause, "reference": reference, "note": note}
    for account, signed in ((source, -quantity), (target, quantity)):
        turn.stage(_ALLOWANCES, posting | {"account_id": account, "instrument_id": instrument, "quantity": signed})
