"""The trading calendar in iCalendar format.

`icalendar` only escapes and folds the texts, as building a year of its `Event` objects is too slow.
"""

from collections.abc import Iterable
from datetime import UTC, date, datetime
from functools import cache

from icalendar import vText
from icalendar.parser import Contentline

from exchange.publication import labels
from exchange.publication.queries.schedule import Change, Sitting
from exchange.rules.calendar import moment

_HEADER = ("VERSION:2.0", "PRODID:-//Kurs//Trading calendar//EN", "X-PUBLISHED-TTL:PT1H", "X-WR-CALNAME:Kurs")


def _text(name: str, text: str) -> str:
    line = f"{name}:{vText(text).to_ical().decode()}"
    folded: bytes = Contentline(line).to_ical()  # type: ignore[no-untyped-call]
    return folded.decode()


def _summary(market: str, change: Change | None) -> str:
    name = labels.MARKETS[market]
    return _text("SUMMARY", f"{name}: {labels.CHANGES[change]}" if change else str(name))


def _utc(at: datetime) -> str:
    return f"{at.astimezone(UTC):%Y%m%dT%H%M%S}Z"


def render(sittings: Iterable[Sitting], *, today: date, host: str) -> bytes:
    """An event keeps its UID when the board changes it, so a subscriber's calendar updates it without a duplicate."""
    stamp = _utc(moment(today))
    summary = cache(_summary)
    lines = ["BEGIN:VCALENDAR", *_HEADER]
    for sitting in sittings:
        lines += [
            "BEGIN:VEVENT",
            summary(sitting.market, sitting.change),
            f"DTSTART:{_utc(sitting.hours.opens)}",
            f"DTEND:{_utc(sitting.hours.closes)}",
            f"DTSTAMP:{stamp}",
            _text("UID", f"{sitting.day}-{sitting.market}@{host}"),
            *([_text("DESCRIPTION", sitting.reason)] if sitting.reason else []),
            f"STATUS:{'CANCELLED' if sitting.change == Change.CALLED_OFF else 'CONFIRMED'}",
            "TRANSP:TRANSPARENT",
            "END:VEVENT",
        ]
    return "\r\n".join([*lines, "END:VCALENDAR", ""]).encode()
