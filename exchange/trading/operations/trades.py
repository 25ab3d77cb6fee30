"""Trades made away from the book, and the later life of every trade."""

from collections.abc import Sequence
from typing import Any

from exchange.markets.turn import Turn
from exchange.rules.events import SESSION_KINDS, Trade
from exchange.rules.phases import IN_SESSION
from exchange.trading import models
from exchange.trading.desk import on_floor
from exchange.trading.operations import cover

Status = models.Trade.Status


def conclude(turn: Turn, trade: Trade) -> int:
    """Record an OTC or a delivery trade, which counts in cover from now on. Returns its id."""
    with on_floor(turn) as floor:
        return floor.conclude(trade).id


def mark(turn: Turn, trades: Sequence[Trade], status: Status, **why: Any) -> dict[int, int]:
    """Set and journal the status of trades, and return each one's place in the journal by its id.

    The caller passes those that it has settled or cancelled to `cover.tell`.
    """
    closed_at = None if status == Status.SUSPENDED else turn.now
    models.Trade.objects.filter(id__in=[trade.id for trade in trades]).update(status=status, closed_at=closed_at)
    places = {}
    for trade in trades:
        places[trade.id] = turn.record(f"trade.{status}", instrument=trade.instrument, id=trade.id, **why)
        turn.concerns(trade.buyer, trade.seller)
    return places


def cancel(turn: Turn, trades: Sequence[Trade], *, reason: str) -> None:
    """Make unsettled trades count as never made, in cover and in the session's latest price."""
    mark(turn, trades, Status.CANCELLED, reason=reason)
    standing = models.Trade.objects.filter(day=turn.today, kind__in=SESSION_KINDS).exclude(status=Status.CANCELLED)
    latest = {
        code: standing.filter(instrument=code).order_by("id").values_list("price_grosze", flat=True).last()
        for code in {trade.instrument for trade in trades}
    }
    with on_floor(turn) as floor:
        for code, price_grosze in latest.items():
            if floor.listings[code].phase in IN_SESSION:
                floor.set_last_price(floor.listings[code], price_grosze)
    cover.tell(turn, closed=trades)
