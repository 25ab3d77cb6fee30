"""An order's whole story, read from the journal."""

from dataclasses import dataclass
from datetime import datetime

from exchange.sequencer.models import Entry
from exchange.trading.models import Order, Trade


@dataclass(frozen=True)
class OrderEvent:
    """The order's figures are those just after it. A refused command has none."""

    seq: int
    at: datetime
    change: str
    # Null where another member's order or the timetable caused it, so that nobody learns the other side.
    author: str | None
    status: str | None
    quantity: int | None
    filled: int | None
    price_grosze: int | None
    kept_time: bool
    reason: str
    trade: Trade | None


def events_of(order: Order) -> list[OrderEvent]:
    entries = list(
        Entry.objects.filter(order=order.id, member=order.member_id, kind__startswith="order.").order_by("seq")
    )
    trades = {trade.id: trade for trade in (order.purchases if order.side == "buy" else order.sales).all()}
    colleagues = set(order.member.users.values_list("email", flat=True))
    story, priority = [], None
    for entry in entries:
        change = entry.kind.removeprefix("order.")
        figures = {} if change == "refused" else entry.data
        story.append(
            OrderEvent(
                entry.seq,
                entry.at,
                change,
                entry.author if entry.author in colleagues else None,
                figures.get("status"),
                figures.get("quantity"),
                figures.get("filled"),
                figures.get("price_grosze"),
                kept_time=figures.get("priority", priority) == priority,
                reason=entry.data.get("reason") or entry.data.get("code", ""),
                trade=trades.get(figures.get("trade", 0)),
            )
        )
        priority = figures.get("priority", priority)
    return story
