"""Posting cash and allowances. The caller journals the cause, whose place is `seq`, and tells the exchange."""

from collections.abc import Collection

from clearing.models import AllowancePosting, CashBalance, CashPosting, Margin
from clearing.models.ledgers import CashBook
from exchange.sequencer.staging import StagedTable
from exchange.sequencer.turn import Turn

# A member, and which of its books.
Place = tuple[str, CashBook]
_CASH = StagedTable(CashPosting)
_ALLOWANCES = StagedTable(AllowancePosting)


def move_cash(
    turn: Turn,
    seq: int,
    *,
    cause: str,
    amount_grosze: int,
    source: Place,
    target: Place,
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


def cash_of(members: Collection[str]) -> dict[str, int]:
    balances = CashBalance.objects.filter(member__in=members, book=CashBook.CASH).values_list("member", "amount_grosze")
    return dict.fromkeys(members, 0) | dict(balances)


def limits_of(members: Collection[str]) -> dict[str, int]:
    """Cash less margin, as `cover.apply_changes` takes it."""
    margins = dict(Margin.objects.filter(member__in=members).values_list("member", "amount_grosze"))
    return {member: cash - margins.get(member, 0) for member, cash in cash_of(members).items()}
