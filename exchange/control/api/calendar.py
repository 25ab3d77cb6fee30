"""The board's changes to the calendar."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.control import queries
from exchange.control.api.serializers import ControlNoteSerializer, ControlReasonSerializer
from exchange.control.models import PublishedCalendar
from exchange.control.operations import calendar, yearly_calendar
from exchange.markets.models import SessionChange
from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.rules.markets import STANDING_HOURS
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint

MAX_KEPT_INSTRUMENTS = 100
_SESSION = "calendar/<str:day>/<code:market>"


class DaysSessionSerializer(fields.Serializer):
    market = fields.ChoiceField(STANDING_HOURS)
    day = fields.DayField()
    opens = fields.MomentField(allow_null=True, help_text="Null when there is no session.")
    closes = fields.MomentField(allow_null=True)


class ChangedSessionSerializer(DaysSessionSerializer):
    reason = serializers.CharField()


class ChangedSessionFilterSerializer(fields.Serializer):
    market = fields.ChoiceField(STANDING_HOURS, required=False)
    since = fields.DayField(source="day__gte", required=False)


class NewSessionHoursSerializer(ControlReasonSerializer):
    opens = serializers.TimeField(input_formats=["%H:%M"], required=False, help_text="Warsaw's hour, as `11:30`.")
    closes = serializers.TimeField(input_formats=["%H:%M"], required=False)


class SessionRestrictionSerializer(ControlReasonSerializer):
    instruments = fields.ListField(
        child=fields.CodeField(), max_length=MAX_KEPT_INSTRUMENTS, help_text="Those that go on trading."
    )


def _session(market: str, day: date) -> dict[str, Any]:
    session = Reference().calendar.session(market, day)
    return {"market": market, "day": day, "opens": session and session.opens, "closes": session and session.closes}


@list_endpoint(
    "session-changes",
    roles=roles.ANYONE,
    takes=ChangedSessionFilterSerializer,
    reply=ChangedSessionSerializer,
    tag="calendar",
)
def list_session_changes(request: ApiRequest) -> QuerySet[SessionChange]:
    """The days that differ from the standing calendar."""
    return queries.session_changes().filter(**request.data)


@endpoint("PUT", _SESSION, roles=roles.BOARD, takes=NewSessionHoursSerializer, reply=DaysSessionSerializer)
def set_session_hours(request: ApiRequest, day: date, market: str) -> dict[str, Any]:
    """Add, delay or shorten a session of RPM, RIF, RTPM or OTC.

    An hour that is left out stays as it is.
    """
    calendar.set_hours(by=request.user, market=queries.known_market(market), day=day, **request.data)
    return _session(market, day)


@endpoint("POST", f"{_SESSION}/call-off", roles=roles.BOARD, takes=ControlReasonSerializer, reply=DaysSessionSerializer)
def call_off_session(request: ApiRequest, day: date, market: str) -> dict[str, Any]:
    """Call off a session that has not opened."""
    calendar.call_off(by=request.user, market=queries.known_market(market), day=day, **request.data)
    return _session(market, day)


@endpoint("POST", f"{_SESSION}/end", roles=roles.BOARD, takes=ControlReasonSerializer, reply=DaysSessionSerializer)
def end_session_early(request: ApiRequest, day: date, market: str) -> dict[str, Any]:
    """Close the session under way now."""
    calendar.end_session(by=request.user, market=queries.known_market(market), day=day, **request.data)
    return _session(market, day)


@endpoint("POST", f"{_SESSION}/restore", roles=roles.BOARD, takes=ControlReasonSerializer, reply=DaysSessionSerializer)
def restore_standing_day(request: ApiRequest, day: date, market: str) -> dict[str, Any]:
    """Put a day back to the standing calendar."""
    calendar.restore_day(by=request.user, market=queries.known_market(market), day=day, **request.data)
    return _session(market, day)


@endpoint(
    "POST", f"{_SESSION}/restrict", roles=roles.BOARD, takes=SessionRestrictionSerializer, reply=DaysSessionSerializer
)
def restrict_session(request: ApiRequest, day: date, market: str) -> dict[str, Any]:
    """Limit today's session to some instruments.

    The others are suspended until the close.
    """
    calendar.restrict_session(by=request.user, market=queries.known_market(market), day=day, **request.data)
    return _session(market, day)


class CalendarPublicationSerializer(ControlNoteSerializer):
    year = fields.IntegerField()


class PublishedYearSerializer(fields.Serializer):
    year = serializers.IntegerField()
    at = fields.MomentField()


@list_endpoint("published-calendars", roles=roles.ANYONE, reply=PublishedYearSerializer, tag="calendar")
def list_published_calendars(request: ApiRequest) -> QuerySet[PublishedCalendar]:
    """When each year's calendar was published."""
    return queries.published_calendars()


@endpoint(
    "POST",
    "published-calendars",
    roles=roles.BOARD,
    takes=CalendarPublicationSerializer,
    reply=PublishedYearSerializer,
    status=201,
    tag="calendar",
)
def publish_calendar(request: ApiRequest) -> PublishedCalendar:
    """Publish a year's calendar before 1 December does."""
    return yearly_calendar.publish_calendar(by=request.user, **request.data)
