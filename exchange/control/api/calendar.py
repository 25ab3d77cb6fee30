"""The board's changes to the calendar."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.control import queries
from exchange.control.api.shapes import ControlNote, ControlReason
from exchange.control.models import PublishedCalendar
from exchange.control.operations import calendar, yearly_calendar
from exchange.markets.models import SessionChange
from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.rules.markets import STANDING_HOURS
from exchange.web.api import Call, endpoint, fields, listing

MAX_KEPT_INSTRUMENTS = 100
_SESSION = "calendar/<str:day>/<code:market>"


class DaysSession(fields.Shape):
    market = fields.ChoiceField(STANDING_HOURS)
    day = fields.DayField()
    opens = fields.MomentField(allow_null=True, help_text="Null when there is no session.")
    closes = fields.MomentField(allow_null=True)


class ChangedSession(DaysSession):
    reason = serializers.CharField()


class ChangedSessionFilter(fields.Shape):
    market = fields.ChoiceField(STANDING_HOURS, required=False)
    since = fields.DayField(source="day__gte", required=False)


class NewSessionHours(ControlReason):
    opens = serializers.TimeField(input_formats=["%H:%M"], required=False, help_text="Warsaw's hour, as `11:30`.")
    closes = serializers.TimeField(input_formats=["%H:%M"], required=False)


class SessionRestriction(ControlReason):
    instruments = fields.ListField(
        child=fields.CodeField(), max_length=MAX_KEPT_INSTRUMENTS, help_text="Those that go on trading."
    )


def _session(market: str, day: date) -> dict[str, Any]:
    session = Reference().calendar.session(market, day)
    return {"market": market, "day": day, "opens": session and session.opens, "closes": session and session.closes}


@listing("session-changes", roles=roles.ANYONE, takes=ChangedSessionFilter, reply=ChangedSession, tag="calendar")
def list_session_changes(call: Call) -> QuerySet[SessionChange]:
    """The days that differ from the standing calendar."""
    return SessionChange.objects.filter(**call.data)


@endpoint("PUT", _SESSION, roles=roles.BOARD, takes=NewSessionHours, reply=DaysSession)
def set_session_hours(call: Call, day: date, market: str) -> dict[str, Any]:
    """Add, delay or shorten a session of RPM, RIF, RTPM or OTC.

    An hour that is left out stays as it is.
    """
    calendar.set_hours(by=call.user, market=queries.known_market(market), day=day, **call.data)
    return _session(market, day)


@endpoint("POST", f"{_SESSION}/call-off", roles=roles.BOARD, takes=ControlReason, reply=DaysSession)
def call_off_session(call: Call, day: date, market: str) -> dict[str, Any]:
    """Call off a session that has not opened."""
    calendar.call_off(by=call.user, market=queries.known_market(market), day=day, **call.data)
    return _session(market, day)


@endpoint("POST", f"{_SESSION}/end", roles=roles.BOARD, takes=ControlReason, reply=DaysSession)
def end_session_early(call: Call, day: date, market: str) -> dict[str, Any]:
    """Close the session under way now."""
    calendar.end_session(by=call.user, market=queries.known_market(market), day=day, **call.data)
    return _session(market, day)


@endpoint("POST", f"{_SESSION}/restore", roles=roles.BOARD, takes=ControlReason, reply=DaysSession)
def restore_standing_day(call: Call, day: date, market: str) -> dict[str, Any]:
    """Put a day back to the standing calendar."""
    calendar.restore_day(by=call.user, market=queries.known_market(market), day=day, **call.data)
    return _session(market, day)


@endpoint("POST", f"{_SESSION}/restrict", roles=roles.BOARD, takes=SessionRestriction, reply=DaysSession)
def restrict_session(call: Call, day: date, market: str) -> dict[str, Any]:
    """Limit today's session to some instruments.

    The others are suspended until the close.
    """
    calendar.restrict_session(by=call.user, market=queries.known_market(market), day=day, **call.data)
    return _session(market, day)


class CalendarPublication(ControlNote):
    year = fields.IntegerField()


class PublishedYear(fields.Shape):
    year = serializers.IntegerField()
    at = fields.MomentField()


@listing("published-calendars", roles=roles.ANYONE, reply=PublishedYear, tag="calendar")
def list_published_calendars(call: Call) -> QuerySet[PublishedCalendar]:
    """When each year's calendar was published."""
    return PublishedCalendar.objects.all()


@endpoint(
    "POST",
    "published-calendars",
    roles=roles.BOARD,
    takes=CalendarPublication,
    reply=PublishedYear,
    status=201,
    tag="calendar",
)
def publish_calendar(call: Call) -> PublishedCalendar:
    """Publish a year's calendar before 1 December does."""
    return yearly_calendar.publish_calendar(by=call.user, **call.data)
