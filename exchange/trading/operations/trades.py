"""Recording trades made outside the book, and settling, suspending or cancelling any trade."""

from collections.abc import Sequence
from typing import Any

from exchange.rules.events import SESSION_KINDS, Trade
from exchange.rules.phases import IN_SESSION
from exchange.sequencer.turn import Turn
from exchange.trading import events, models
from exchange.trading.operations import cover
from exchange.trading.store import change_state

Status = models.Trade.Status
_EVENTS: dict[Status, type[events.TradeStatusEvent]] = {
    Status.SETTLED: events.TradeSettled,
    Status.SUSPENDED: events.TradeSuspended,
    Status.CANCELLED: events.TradeCancelled,
}


def conclude(turn: Turn, trade: Trade) -> int:
    """Record an OTC or a delivery trade, which counts in cover from now on. Returns its id."""
    with change_state(turn) as state:
        return state.conclude(trade).id


def set_status(turn: Turn, trades: Sequence[Trade], status: Status, **why: Any) -> dict[int, int]:
    """Set and journal the status of trades, and return each one's sequence number by its id.

    The caller passes those that it has settled or cancelled to `cover.apply_changes`.
    """
    closed_at = None if status == Status.SUSPENDED else turn.now
    models.Trade.objects.filter(id__in=[trade.id for trade in trades]).update(status=status, closed_at=closed_at)
    seqs = {}
    for trade in trades:
        seqs[trade.id] = turn.journal(_EVENTS[status](instrument=trade.instrument, id=trade.id, **why))
        turn.concerns(trade.buyer, trade.seller)
    return seqs


def cancel(turn: Turn, trades: Sequence[Trade], *, reason: str) -> None:
    """Cancel unsettled trades: release their cover, and take the session's last price from the other trades."""
    set_status(turn, trades, Status.CANCELLED, reason=reason)
    remaining = models.Trade.objects.filter(day=turn.today, kind__in=SESSION_KINDS).exclude(status=Status.CANCELLED)
    latest = {
        code: remaining.filter(instrument=code).order_by("id").values_list("price_grosze", flat=True).last()
        for code in {trade.instrument for trade in trades}
    }
    with change_state(turn) as state:
        for code, price_grosze in latest.items():
            if state.listings[code].phase in IN_SESSION:
                state.set_last_price(state.listings[code], price_grosze)
    cover.apply_changes(turn, closed=trades)
