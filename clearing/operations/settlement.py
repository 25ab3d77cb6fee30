"""The clearing run: rights or allowances and cash move together, or the trade waits."""

from collections import Counter
from collections.abc import Sequence

from clearing.futures import run as futures
from clearing.models import Run
from clearing.models.ledgers import CashBook
from clearing.operations import ledgers, shortfalls, statements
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
    # Moving the run to a later hour after it has taken place books it again.
    if Run.objects.filter(day=turn.today).exists():
        return
    futures.deliver_expired(turn)
    spot = [code for code, instrument in turn.reference.instruments.items() if not instrument.rules.futures]
    stored = list(queries.unsettled_trades().filter(instrument__in=spot))
    unsettled = [trade.terms() for trade in stored]
    free = {key: stock.held for key, stock in cover.totals(turn).stock.items()}
    deliveries = list(clearing.deliveries(unsettled, free))
    settled = [trade for delivery in deliveries for trade in delivery.trades]
    places = trades.mark(turn, settled, Status.SETTLED)
    held_changes = _deliver(turn, deliveries, places)
    paid_grosze = _pay(turn, settled, places)
    newly_stuck = [row.terms() for row in stored if row.id not in places and row.status != Status.SUSPENDED]
    trades.mark(turn, newly_stuck, Status.SUSPENDED)
    futures.set_margins(turn)
    members = list(turn.reference.members)
    cover.apply_changes(turn, limits_grosze=ledgers.limits_of(members), held_changes=held_changes, closed=settled)
    futures.call_margins(turn, members)
    shortfalls.follow_run(turn, newly_stuck)
    statements.close_period(turn, settled=settled, suspended=len(stored) - len(settled), paid_grosze=paid_grosze)


def _deliver(turn: Turn, deliveries: Sequence[Delivery], places: dict[int, int]) -> Counter[tuple[str, str]]:
    register = Deliverer(turn, {account for one in deliveries for account in (one.source, one.target)})
    held_changes: Counter[tuple[str, str]] = Counter()
    for delivery in deliveries:
        instrument, source, target, quantity = delivery.instrument, delivery.source, delivery.target, delivery.quantity
        if source == target or not quantity:
            continue
        trade_id = next(trade.id for trade in delivery.trades if trade.seller_account == source)
        seq = places[trade_id]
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


def _pay(turn: Turn, settled: Sequence[Trade], places: dict[int, int]) -> int:
    paid_grosze = 0
    for trade in settled:
        if trade.kind != TradeKind.OTC_UNCLEARED:
            unit = Unit(turn.reference.instruments[trade.instrument].unit)
            amount_grosze = value_grosze(unit, trade.price_grosze, trade.quantity)
            paid_grosze += amount_grosze
            ledgers.move_cash(
                turn,
                places[trade.id],
                cause="trade",
                amount_grosze=amount_grosze,
                source=(trade.buyer, CashBook.CASH),
                target=(trade.seller, CashBook.CASH),
                reference=trade.id,
            )
    return paid_grosze
