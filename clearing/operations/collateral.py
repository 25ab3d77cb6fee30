"""Deposits and withdrawals of cash and allowances."""

from django.urls import reverse

from clearing import events, queries
from clearing.futures.queries import positions
from clearing.models.ledgers import CashBook
from clearing.operations import ledgers, limits
from clearing.queries import balances
from exchange.members.models import User
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import MILLI, Money, Quantity, Unit
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.trading.operations import cover


def record_collateral(*, by: User, member: str, amount_grosze: int, note: str = "") -> queries.MemberCover:
    """A deposit, or a withdrawal when negative. Buy orders that lose their cover are removed."""
    if not amount_grosze:
        raise Refusal("invalid", "The amount cannot be zero.", field="amount")
    with sequenced(by) as turn:
        turn.reference.member(member)
        if amount_grosze < 0:
            require_withdrawable(by=by, member=member, amount_grosze=-amount_grosze)
        cause = post_transfer(turn, member, amount_grosze, note)
        limits.update_limits(turn, [member])
        after = queries.member_cover(member)
        _notify_of_transfer(turn, member, cause, Money(abs(amount_grosze)), Money(after.cash_grosze), "cash-ledger")
        return after


def post_transfer(turn: Turn, member: str, amount_grosze: int, note: str) -> str:
    """Journal and post cash that has come from the bank, or gone to it. Returns the cause."""
    cause = "deposit" if amount_grosze > 0 else "withdrawal"
    event_type = events.CashDeposit if amount_grosze > 0 else events.CashWithdrawal
    seq = turn.journal(event_type(member=member, amount_grosze=amount_grosze, note=note))
    source, target = (member, CashBook.BANK), (member, CashBook.CASH)
    ledgers.move_cash(turn, seq, cause=cause, amount_grosze=amount_grosze, source=source, target=target, note=note)
    return cause


def _notify_of_transfer(turn: Turn, member: str, cause: str, moved: object, balance: object, page: str) -> None:
    if cause == "deposit":
        subject = Phrase("Deposit of %(moved)s recorded", moved=moved)
    else:
        subject = Phrase("Withdrawal of %(moved)s recorded", moved=moved)
    body = Phrase("The balance at the clearing house is now %(balance)s.", balance=balance)
    notices.notify(turn, notices.members(member), f"{cause}_recorded", subject, body, link=reverse(page))


def _require_no_margin_call(turn: Turn, member: str, field: str) -> None:
    limit_grosze = cover.totals(turn).cash_of(member).limit_grosze
    if limit_grosze < 0:
        raise Refusal(
            "insufficient_collateral",
            "Nothing is paid out during a margin call. The member is short of %(missing)s.",
            field=field,
            missing=Money(-limit_grosze),
        )


def require_withdrawable(*, by: User, member: str, amount_grosze: int) -> None:
    with sequenced(by) as turn:
        _require_no_margin_call(turn, member, "amount")
        limit_grosze = balances.cash_by_member([member])[member] - positions.margin_needed(turn, member)
        spare_milli = limit_grosze * MILLI - max(0, cover.totals(turn).cash_of(member).unsettled_milli)
    if amount_grosze * MILLI > spare_milli:
        raise Refusal(
            "insufficient_collateral",
            "%(needed)s cannot be withdrawn. After margin and unsettled purchases, %(available)s is left.",
            field="amount",
            needed=Money(amount_grosze),
            available=Money.rounded_down(max(0, spare_milli)),
        )


def record_allowances(*, by: User, account: str, instrument: str, quantity: int, note: str = "") -> int:
    """A deposit, or a withdrawal when negative. Returns what the account then holds."""
    if not quantity:
        raise Refusal("invalid", "The quantity cannot be zero.", field="quantity")
    with sequenced(by) as turn:
        member = (turn.reference.open_account if quantity > 0 else turn.reference.account)(account).member_id
        if turn.reference.instrument(instrument).unit != Unit.ALLOWANCE:
            raise Refusal("invalid", "%(code)s is not an emission allowance.", field="instrument", code=instrument)
        if quantity < 0:
            require_releasable(by=by, account=account, instrument=instrument, quantity=-quantity)
        cause = "deposit" if quantity > 0 else "withdrawal"
        event_type = events.AllowancesDeposit if quantity > 0 else events.AllowancesWithdrawal
        seq = turn.journal(
            event_type(member=member, instrument=instrument, account=account, quantity=quantity, note=note)
        )
        ledgers.move_allowances(
            turn, seq, cause=cause, instrument=instrument, quantity=quantity, source=None, target=account, note=note
        )
        cover.apply_changes(turn, held_changes={(account, instrument): quantity})
        held = cover.totals(turn).stock_of(account, instrument).held
        moved, balance = Quantity(abs(quantity), Unit.ALLOWANCE), Quantity(held, Unit.ALLOWANCE)
        _notify_of_transfer(turn, member, cause, moved, balance, "allowances")
        return held


def require_releasable(*, by: User, account: str, instrument: str, quantity: int) -> None:
    with sequenced(by) as turn:
        _require_no_margin_call(turn, turn.reference.account(account).member_id, "quantity")
        stock = cover.totals(turn).stock_of(account, instrument)
        spare = stock.held - max(0, stock.unsettled_sales - stock.unsettled_purchases)
    if quantity > spare:
        raise Refusal(
            "insufficient_rights",
            "%(needed)s cannot be withdrawn. After unsettled sales, %(available)s is left.",
            field="quantity",
            needed=Quantity(quantity, Unit.ALLOWANCE),
            available=Quantity(max(0, spare), Unit.ALLOWANCE),
        )
