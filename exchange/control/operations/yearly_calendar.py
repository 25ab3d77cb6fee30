"""Publishing a year's calendar."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.control import events, queries
from exchange.control.models import PublishedCalendar
from exchange.control.operations.notifying import announce_decision
from exchange.markets.reference import Reference
from exchange.members.models import User
from exchange.rules.calendar import days, moment
from exchange.rules.markets import STANDING_HOURS
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer.runner import sequenced
from exchange.sequencer.timetable import Slot, Step
from exchange.sequencer.turn import Turn

_PUBLICATION_MONTH = 12


def publish_calendar(*, by: User, year: int, reason: str = "") -> PublishedCalendar:
    """Publish this year's or next year's calendar without waiting for December."""
    with sequenced(by) as turn:
        if year not in (turn.today.year, turn.today.year + 1):
            raise Refusal("invalid", "Only this year's and next year's calendar can be published.", field="year")
        if queries.is_calendar_published(year):
            raise Refusal("duplicate", "The calendar for %(year)s is already published.", field="year", year=year)
        return _publish(turn, year, reason)


def _publish(turn: Turn, year: int, reason: str = "") -> PublishedCalendar:
    calendar = turn.reference.calendar
    every_day = list(days(date(year, 1, 1), date(year, 12, 31)))
    counts = {market: sum(bool(calendar.session(market, day)) for day in every_day) for market in STANDING_HOURS}
    turn.journal(events.CalendarPublished(year=year, sessions=counts, reason=reason))
    text = Phrase(
        "Trading days in the year: %(counts)s. Any later change will be announced.",
        counts=", ".join(f"{market} {count}" for market, count in counts.items()),
    )
    announce_decision(
        turn,
        None,
        "calendar_published",
        Phrase("Trading calendar for %(year)s", year=year),
        text,
        link=reverse("public-calendar"),
    )
    return PublishedCalendar.objects.create(year=year, at=turn.now)


def _december_midnights(_reference: Reference, day: date) -> Iterator[Slot]:
    # Not only on the 1st, so that an exchange founded later in December publishes too.
    if day.month == _PUBLICATION_MONTH:
        yield Slot(moment(day))


def _publish_next_year(turn: Turn, _subject: str) -> None:
    if not queries.is_calendar_published(turn.today.year + 1):
        _publish(turn, turn.today.year + 1)


PUBLISH_CALENDAR = Step(
    "publish_calendar", _("Publication of next year's calendar"), _publish_next_year, _december_midnights
)
