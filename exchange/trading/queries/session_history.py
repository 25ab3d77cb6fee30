"""Who stood in a book during a session, read from the journal. Only RIF and RTPM journal their opening book."""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from exchange.rules.calendar import DAY, Phase, moment
from exchange.rules.orders import Side, Status
from exchange.sequencer.models import Entry


@dataclass(frozen=True, slots=True)
class Spell:
    """A time for which an order stood in the book in continuous trading, with none of these figures changing."""

    order: int
    member: str
    account: str
    side: Side
    price_grosze: int
    quantity: int
    remaining: int
    priority: int
    # Counts the breaks in continuous trading so far. Spells of one order, priority and period are unbroken.
    period: int
    start: datetime
    end: datetime


@dataclass
class SessionHistory:
    # Start and end of each stretch of continuous trading. Balancing and suspensions lie between them.
    periods: list[tuple[datetime, datetime]] = field(default_factory=list)
    spells: list[Spell] = field(default_factory=list)
    _standing: dict[int, tuple[datetime, dict[str, Any]]] = field(default_factory=dict)
    _trading_since: datetime | None = None

    def _end_spell(self, order: int, at: datetime) -> None:
        since, was = self._standing[order]
        if self._trading_since and (start := max(since, self._trading_since)) < at:
            who = was["member"], was["account"], Side(was["side"])
            terms = was["price_grosze"], was["quantity"], was["quantity"] - was["filled"], was["priority"]
            self.spells.append(Spell(order, *who, *terms, len(self.periods), start, at))

    def _order_changed(self, order: int, at: datetime, figures: dict[str, Any]) -> None:
        if order in self._standing:
            self._end_spell(order, at)
            del self._standing[order]
        if figures["status"] == Status.OPEN:
            self._standing[order] = at, figures

    def _set_trading(self, at: datetime, *, trading: bool) -> None:
        if trading:
            self._trading_since = self._trading_since or at
        elif self._trading_since:
            for order in self._standing:
                self._end_spell(order, at)
            self.periods.append((self._trading_since, at))
            self._trading_since = None


def session_history(instrument: str, day: date, *, until: datetime) -> SessionHistory:
    """`until` ends whatever is still going on, for a session that has not closed."""
    history = SessionHistory()
    entries = Entry.objects.filter(instrument=instrument, at__gte=moment(day), at__lt=moment(day + DAY))
    for kind, at, member, order, data in entries.order_by("seq").values_list("kind", "at", "member", "order", "data"):
        if kind == "book.opened":
            history._standing = {resting["order"]: (at, resting) for resting in data["resting"]}
        elif kind == "book.state":
            history._set_trading(at, trading=data["phase"] == Phase.CONTINUOUS and not data["suspended"])
        elif order is not None and kind.startswith("order.") and "priority" in data:
            history._order_changed(order, at, data | {"member": member})
    history._set_trading(until, trading=False)
    return history
