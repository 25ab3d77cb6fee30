"""Everything that happened to an order, read from the journal."""

from dataclasses import dataclass
from datetime import datetime

from exchange.rules.orders import Side
from exchange.sequencer.models import Entry
from exchange.trading import events
from exchange.trading.models import Order, Trade


@dataclass(frozen=True)
class TimelineItem:
    """A change to an order, with its figures just after it, or a refused command, which has no figures."""

    seq: int
    at: datetime
    change: str
    # None where another member's order or the timetable caused it, so that nobody learns the other side.
    author: str | None
    reason: str
    status: str | None = None
    quantity: int | None = None
    filled: int | None = None
    price_grosze: int | None = None
    kept_priority: bool = True
    trade: Trade | None = None


def events_of(order: Order) -> list[TimelineItem]:
    """Oldest first."""
    kinds = [*events.ORDER_EVENTS, events.OrderRefused.KIND]
    entries = list(Entry.objects.filter(order=order.id, member=order.member_id, kind__in=kinds).order_by("seq"))
    trades = {trade.id: trade for trade in (order.purchases if order.side == Side.BUY else order.sales).all()}
    colleagues = set(order.member.users.values_list("email", flat=True))
    timeline = []
    priority = None
    for entry in entries:
        change = entry.kind.partition(".")[2]
        author = entry.author if entry.author in colleagues else None
        if entry.kind == events.OrderRefused.KIND:
            timeline.append(TimelineItem(entry.seq, entry.at, change, author, events.OrderRefused.read(entry).code))
            continue
        event = events.ORDER_EVENTS[entry.kind].read(entry)
        timeline.append(
            TimelineItem(
                entry.seq,
                entry.at,
                change,
                author,
                reason=event.reason or "",
                status=event.status,
                quantity=event.quantity,
                filled=event.filled,
                price_grosze=event.price_grosze,
                kept_priority=event.priority == priority,
                trade=trades.get(event.trade or 0),
            )
        )
        priority = event.priority
    return timeline
