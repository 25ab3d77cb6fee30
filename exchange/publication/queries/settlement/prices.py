"""The settlement columns of a session's results."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet

from exchange.markets.models import Instrument
from exchange.publication.events import Replacement, SettlementWorking
from exchange.publication.models import Result, Segment
from exchange.publication.queries.settlement import session, working
from exchange.publication.queries.settlement.working import Stored
from exchange.rules import settlement_price
from exchange.rules.markets import RTPM
from exchange.sequencer.turn import Turn

Figures = dict[str, Any]


def versions() -> QuerySet[Result]:
    """Every published version of every settlement price."""
    return Result.objects.filter(segment=Segment.SESSION, settlement_price_grosze__isnull=False)


def current() -> QuerySet[Result]:
    return versions().filter(superseded_at=None)


def of_session(turn: Turn, series: Sequence[Instrument], day: date) -> dict[str, Figures]:
    """The settlement columns of each series, by its code.

    When a day is computed again, it uses the same previous prices as before and keeps any price that the board set.
    """
    published = Result.objects.filter(day=day, instrument__in=series, segment=Segment.SESSION, superseded_at=None)
    earlier: dict[str, Stored | None] = dict(published.values_list("instrument", "settlement_working"))
    previous = {instrument.code: instrument.reference_price_grosze for instrument in series}
    previous |= {code: stored["previous_grosze"] if stored else None for code, stored in earlier.items()}
    hours = turn.reference.calendar.session(RTPM, day)
    assert hours is not None, "a session that has opened is never called off"
    closes = hours.closes
    settings = session.settings_of(turn.reference, day)
    days = {code: session.series_day(code, day, closes, price) for code, price in previous.items()}
    figures = {}
    for code, computed in settlement_price.settle(days, closes, settings).items():
        stored = working.stored(computed, previous_grosze=previous[code], closes=closes, settings=settings)
        figures[code] = _figures(int(computed.method), stored, (earlier.get(code) or {}).get("replacement"))
    return figures


def _figures(method: int | None, stored: SettlementWorking, replacement: Replacement | None) -> Figures:
    return {
        "settlement_price_grosze": replacement["price_grosze"] if replacement else stored["computed_grosze"],
        "settlement_method": method,
        "settlement_working": stored | {"replacement": replacement},
    }


def replaced(result: Result, price_grosze: int, reason: str, at: datetime) -> Figures:
    assert result.settlement_working is not None
    replacement: Replacement = {"price_grosze": price_grosze, "reason": reason, "at": working.stamp(at)}
    return _figures(result.settlement_method, result.settlement_working, replacement)


def new_reference(figures: Figures) -> int | None:
    """The new reference price, or None if the previous price was only carried over."""
    price_grosze: int | None = figures.get("settlement_price_grosze")
    if figures.get("settlement_method") != settlement_price.Method.PREVIOUS_PRICE:
        return price_grosze
    stored = figures["settlement_working"]
    return price_grosze if stored["replacement"] or price_grosze != stored["previous_grosze"] else None
