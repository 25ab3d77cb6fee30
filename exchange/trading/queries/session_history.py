"""Which orders rested in a book during a session, read from the journal.

It works only for RIF and RTPM, which journal their opening book.
"""

from dataclasses import dataclass, field
from datetime import date, datetime

from exchange.rules.calendar import DAY, Phase, moment
from exchange.rules.orders import Side, Status
from exchange.sequencer.models import Entry
from exchange.trading import events

# An order's figures, from the opening book or from its latest change.
_Figures = events.RestingOrder | events.OrderEvent


@dataclass(frozen=True, slots=True)
class Spell:
    """An interval of continuous trading for which an order rested in the book with these figures unchanged."""

    order: int
    member: str
    account: str
    side: Side
    price_grosze: int
    quantity: int
    remaining: int
    priority: int
    # An index into `SessionHistory.periods`. Spells with the same order, priority and period follow without a gap.
    period: int
    start: datetime
    end: datetime


@dataclass
class SessionHistory:
    # Start and end of each stretch of continuous trading. Balancing and suspensions lie between them.
    periods: list[tuple[datetime, datetime]] = field(default_factory=list)
    spells: list[Spell] = field(default_factory=list)
    # The orders now in the book, by id: since when each has had its figures, and those figures.
    _resting: dict[int, tuple[datetime, _Figures]] = field(default_factory=dict)
    _trading_since: datetime | None = None

    def _end_spell(self, order: int, at: datetime) -> None:
        since, figures = self._resting[order]
        if self._trading_since and (start := max(since, self._trading_since)) < at:
            assert figures.price_grosze is not None, "an order that rests in the book has a price"
            terms = figures.side, figures.price_grosze, figures.quantity, figures.quantity - figures.filled
            period = len(self.periods)
            self.spells.append(
                Spell(order, figures.member, figures.account, *terms, figures.priority, period, start, at)
            )

    def _order_changed(self, order: int, at: datetime, figures: events.OrderEvent) -> None:
        if order in self._resting:
            self._end_spell(order, at)
            del self._resting[order]
        if figures.status == Status.OPEN:
            self._resting[order] = at, figures

    def _set_trading(self, at: datetime, *, trading: bool) -> None:
        if trading:
            self._trading_since = self._trading_since or at
        elif self._trading_since:
            for order in self._resting:
                self._end_spell(order, at)
            self.periods.append((self._trading_since, at))
            self._trading_since = None


def session_history(instrument: str, day: date, *, until: datetime) -> SessionHistory:
    """If the session has not closed, its last period and the spells in it end at `until`."""
    history = SessionHistory()
    entries = Entry.objects.filter(instrument=instrument, at__gte=moment(day), at__lt=moment(day + DAY))
    for entry in entries.order_by("seq").values_list("kind", "at", "member", "instrument", "order", "data", named=True):
        if entry.kind == events.BookOpened.KIND:
            history._resting = {resting.order: (entry.at, resting) for resting in events.BookOpened.read(entry).resting}
        elif entry.kind == events.BookState.KIND:
            state = events.BookState.read(entry)
            history._set_trading(entry.at, trading=state.phase == Phase.CONTINUOUS and not state.suspended)
        elif entry.order is not None and (declared := events.ORDER_EVENTS.get(entry.kind)):
            history._order_changed(entry.order, entry.at, declared.read(entry))
    history._set_trading(until, trading=False)
    return history
