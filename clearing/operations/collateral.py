"""Deposits and withdrawals of cash and allowances."""

from clearing import ledgers, queries
from clearing.futures import run as futures
from clearing.ledgers import Book
from exchange.markets.sequencer import sequenced
from exchange.markets.turn import Turn
from exchange.members.models import User
from exchange.rules.refusal import Refusal
from exchange.rules.units import MILLI, Money, Quantity, Unit
from exchange.trading.operations import cover


def record_collateral(*, by: User, member: str, amount_grosze: int, note: str = "") -> queries.Standing:
    """A deposit, or a withdrawal when negative. Buy orders that lose their cover are removed."""
    if not amount_grosze:
        raise Refusal("invalid", "The amount cannot be zero.", field="amount")
    with sequenced(by) as turn:
        turn.reference.member(member)
        if amount_grosze < 0:
            _require_withdrawable(turn, member, -amount_grosze)
        cause = "deposit" if amount_grosze > 0 else "withdrawal"
        seq = turn.record(f"cash.{cause}", member=member, amount_grosze=amount_grosze, note=note)
        source, target = (member, Book.BANK), (member, Book.CASH)
        ledgers.move_cash(turn, seq, cause=cause, amount_grosze=amount_grosze, source=source, target=target, note=note)
        cover.tell(turn, limits_grosze=ledgers.limits_of([member]))
        futures.call_margins(turn, [member])
        return queries.standing(member)


def _require_no_margin_call(turn: Turn, member: str, field: str) -> None:
    limit_grosze = cover.totals(turn).cash_of(member).limit_grosze
    if limit_grosze < 0:
        raise Refusal(
            "insufficient_collateral",
            "Nothing is paid out during a margin call. The member is short of %(missing)s.",
            field=field,
            missing=Money(-limit_grosze),
        )


def _require_withdrawable(turn: Turn, member: str, amount_grosze: int) -> None:
    _require_no_margin_call(turn, member, "amount")
    limit_grosze = ledgers.cash_of([member])[member] - futures.margin_needed(turn, member)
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
        member = turn.reference.account(account).member_id
        if turn.reference.instrument(instrument).unit != Unit.ALLOWANCE:
            raise Refusal("invalid", "%(code)s is not an emission allowance.", field="instrument", code=instrument)
        if quantity < 0:
            _require_no_margin_call(turn, member, "quantity")
            _require_deliverable(turn, account, instrument, -quantity)
        cause = "deposit" if quantity > 0 else "withdrawal"
        seq = turn.record(
            f"allowances.{cause}", member=member, instrument=instrument, account=account, quantity=quantity, note=note
        )
        ledgers.move_allowances(
            turn, seq, cause=cause, instrument=instrument, quantity=quantity, source=None, target=account, note=note
        )
        cover.tell(turn, held_changes={(account, instrument): quantity})
        return cover.totals(turn).stock_of(account, instrument).held


def _require_deliverable(turn: Turn, account: str, instrument: str, quantity: int) -> None:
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
