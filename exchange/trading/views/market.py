"""The parts of the trading screen that are the same for every broker, and so are rendered once and pushed to all."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any

from django.template.loader import render_to_string
from django.utils.translation import gettext

from exchange.markets.reference import Reference
from exchange.rules.auction import Outcome
from exchange.rules.calendar import Phase, day_of
from exchange.rules.orders import Side, Validity, allowed_validities
from exchange.rules.units import Unit, hundredths, scaled
from exchange.sequencer import clock
from exchange.trading import labels, queries
from exchange.trading.queries import tape
from exchange.web import charts

TAPE_LENGTH = 30
_CURVE_DEPTH = 40


def watch_row(quote: queries.Quote, last: tape.LastPrice) -> str:
    phase = labels.PHASES[quote.phase]
    tone, state = ("bad", gettext("Suspended")) if quote.suspended else (labels.PHASE_TONES.get(quote.phase), phase)
    return render_to_string("trading/watch.html", {"quote": quote, "last": last, "tone": tone, "state": state})


class MarketView:
    """Renders one instrument's current state."""

    def __init__(self, code: str) -> None:
        self.code = code
        self.quote = queries.quote(code)
        self.now = clock.now()
        self.unit = Unit(self.quote.instrument.unit)

    @cached_property
    def reference(self) -> Reference:
        return Reference()

    @cached_property
    def last(self) -> tape.LastPrice:
        return tape.last_prices([self.code])[self.code]

    @cached_property
    def indicative(self) -> Outcome | None:
        return queries.indicative(self.code) if self.quote.collects_orders else None

    def validities(self, *, local: bool = False) -> list[Validity]:
        """The validities that a new order may have now."""
        session = self.reference.calendar.session(self.quote.instrument.market, day_of(self.now))
        ahead = session is not None and self.now < session.closes
        allowed = allowed_validities(self.quote.phase, session_ahead=ahead, local=local)
        return [validity for validity in Validity if validity in allowed and (local or not self.quote.suspended)]

    def _render(self, part: str, **context: Any) -> str:
        return render_to_string(f"trading/{part}.html", {"quote": self.quote, "unit": self.unit, **context})

    def watch(self) -> str:
        return watch_row(self.quote, self.last)

    def heading(self) -> str:
        quote = self.quote
        next_at, next_phase = self.reference.calendar.next_phase(quote.instrument.market, self.now)
        return self._render(
            "heading",
            last=self.last,
            traded_today=self.last.day == day_of(self.now),
            phase=labels.PHASES[quote.phase],
            tone=labels.PHASE_TONES.get(quote.phase, ""),
            next_at=next_at,
            next_phase=gettext("Close") if next_phase == Phase.CLOSED else labels.PHASES[next_phase],
            balancing_ends=quote.balancing_until
            if quote.balancing_until and quote.balancing_until > self.now
            else None,
            indicative=self.indicative,
            validities=" ".join(self.validities()),
            local_validities=" ".join(self.validities(local=True)),
        )

    def book(self) -> str:
        sides = [queries.levels(self.code, side) for side in Side]
        largest = max((level.quantity for levels in sides for level in levels), default=1)
        bids, asks = (self._rows(levels, largest) for levels in sides)
        return self._render("book", bids=bids, asks=asks)

    def _rows(self, levels: Sequence[queries.Level], largest: int) -> list[dict[str, Any]]:
        """`through` is the quantity at that price or a better one, which a click on the level puts in the ticket."""
        return [
            {
                **vars(level),
                "price": hundredths(level.price_grosze),
                "through": f"{scaled(through, self.unit.decimals).normalize():f}",
                "width": max(1, 100 * level.quantity // largest),
            }
            for level, through in zip(levels, accumulate(level.quantity for level in levels), strict=True)
        ]

    def activity(self) -> str:
        """The latest session's trades and their chart. A crossed book awaiting its auction shows demand and supply."""
        day = self.last.day
        trades = tape.latest_rows(self.code, day, TAPE_LENGTH) if day else []
        if indicative := self.indicative:
            demand, supply = (self._curve(side) for side in Side)
            title = gettext("Demand and supply")
            crossing = indicative.low_grosze, indicative.volume
            chart = charts.curves(demand, supply, label=title, unit=self.unit, crossing=crossing)
        else:
            points = [charts.Point(*minute) for minute in tape.by_minute(self.code, day)] if day else []
            title = gettext("Price by minute")
            chart = charts.line(points, label=title, unit=self.unit)
        earlier = day if day != day_of(self.now) else None
        return self._render("activity", chart=chart, title=title, trades=trades, earlier=earlier, curves=indicative)

    def _curve(self, side: Side) -> list[tuple[int, int]]:
        levels = queries.levels(self.code, side, _CURVE_DEPTH)
        totals = accumulate(level.quantity for level in levels)
        return [(level.price_grosze, total) for level, total in zip(levels, totals, strict=True)]
