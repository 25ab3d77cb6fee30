"""The clearing run: each trade is delivered and paid for together, or else suspended until a later run."""

from collections import Counter
from collections.abc import Sequence

from clearing.futures.operations import margin_calls, margins
from clearing.futures.operations.delivery import deliver_expired
from clearing.models import Run
from clearing.models.ledgers import CashBook
from clearing.operations import ledgers, shortfalls, statements
from clearing.queries import balances
from exchange.rules import clearing
from exchange.rules.clearing import Delivery
from exchange.rules.events import Trade, TradeKind
from exchange.rules.units import Unit, value_grosze
from exchange.sequencer.turn import Turn
from exchange.trading import queries
from exchange.trading.operations import cover, trades
from exchange.trading.operations.trades import Status
from registry.operations.ledger import Deliverer


def run_clearing(turn: Turn, _subject: str = "") -> None:
    # One run a day. The timetable ensures that too; this is a second guard.
    if Run.objects.filter(day=turn.today).exists():
        return
    deliver_expired(turn)
    spot = [code for code, instrument in turn.reference.instruments.items() if not instrument.rules.futures]
    stored = list(queries.unsettled_trades().filter(instrument__in=spot))
    unsettled = [trade.terms() for trade in stored]
    free = {key: stock.held for key, stock in cover.totals(turn).stock.items()}
    deliveries = list(clearing.deliveries(unsettled, free))
    settled = [trade for delivery in deliveries for trade in delivery.trades]
    seq_by_trade = trades.set_status(turn, settled, Status.SETTLED)
    held_changes = _deliver(turn, deliveries, seq_by_trade)
    paid_grosze = _pay(turn, settled, seq_by_trade)
    newly_suspended = [row.terms() for row in stored if row.id not in seq_by_trade and row.status != Status.SUSPENDED]
    trades.set_status(turn, newly_suspended, Status.SUSPENDED)
    margins.set_margins(turn)
    members = list(turn.reference.members)
    limits_grosze = balances.limits_by_member(members)
    cover.apply_changes(turn, limits_grosze=limits_grosze, held_changes=held_changes, closed=settled)
    margin_calls.call_margins(turn, members)
    shortfalls.update_after_run(turn, newly_suspended)
    statements.close_period(turn, settled=settled, suspended=len(stored) - len(settled), paid_grosze=paid_grosze)


def _deliver(turn: Turn, deliveries: Sequence[Delivery], seq_by_trade: dict[int, int]) -> Counter[tuple[str, str]]:
    """Post the deliveries. Returns the change in free holdings, by account and instrument."""
    register = Deliverer(turn, {account for delivery in deliveries for account in (delivery.source, delivery.target)})
    held_changes: Counter[tuple[str, str]] = Counter()
    for delivery in deliveries:
        instrument, source, target, quantity = delivery.instrument, delivery.source, delivery.target, delivery.quantity
        if source == target or not quantity:
            continue
        trade_id = next(trade.id for trade in delivery.trades if trade.seller_account == source)
        seq = seq_by_trade[trade_id]
        if turn.reference.instruments[instrument].unit == Unit.ALLOWANCE:
            ledgers.move_allowances(
                turn,
                seq,
                cause="trade",
                instrument=instrument,
                quantity=quantity,
                source=source,
                target=target,
                reference=trade_id,
            )
        else:
            register.deliver(seq, trade_id, instrument, source, target, quantity)
        held_changes[source, instrument] -= quantity
        held_changes[target, instrument] += quantity
    return held_changes


def _pay(turn: Turn, settled: Sequence[Trade], seq_by_trade: dict[int, int]) -> int:
    """Post the buyers' payments and return their total. An uncleared OTC trade is paid outside the clearing house."""
    paid_grosze = 0
    for trade in settled:
        if trade.kind != TradeKind.OTC_UNCLEARED:
            unit = Unit(turn.reference.instruments[trade.instrument].unit)
            amount_grosze = value_grosze(unit, trade.price_grosze, trade.quantity)
            paid_grosze += amount_grosze
            ledgers.move_cash(
                turn,
                seq_by_trade[trade.id],
                cause="trade",
                amount_grosze=amount_grosze,
                source=(trade.buyer, CashBook.CASH),
                target=(trade.seller, CashBook.CASH),
                reference=trade.id,
            )
    return paid_grosze
