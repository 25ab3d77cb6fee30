"""The calendar as iCalendar."""

from collections.abc import Iterable
from datetime import date

from icalendar import Calendar, Event

from exchange.publication import labels
from exchange.publication.schedule import Change, Sitting
from exchange.rules.calendar import moment


def render(sittings: Iterable[Sitting], *, today: date, host: str) -> bytes:
    """An event keeps its UID when the board changes it, so a subscriber's copy moves instead of doubling."""
    calendar = Calendar()
    header = {"prodid": "-//Kurs//Trading calendar//EN", "version": "2.0", "x-wr-calname": "Kurs"}
    for name, text in (header | {"x-published-ttl": "PT1H"}).items():
        calendar.add(name, text)
    for sitting in sittings:
        event, summary = Event(), str(labels.MARKETS[sitting.market])
        event.add("uid", f"{sitting.day}-{sitting.market}@{host}")
        event.add("dtstamp", moment(today))
        event.add("dtstart", sitting.hours.opens)
        event.add("dtend", sitting.hours.closes)
        event.add("transp", "TRANSPARENT")
        event.add("status", "CANCELLED" if sitting.change == Change.CALLED_OFF else "CONFIRMED")
        event.add("summary", f"{summary}: {labels.CHANGES[sitting.change]}" if sitting.change else summary)
        if sitting.reason:
            event.add("description", sitting.reason)
        calendar.add_component(event)
    return bytes(calendar.to_ical())
