"""The state of the venue, its timetable, and announcements."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.control import queries
from exchange.control.api.shapes import ControlNote
from exchange.control.api.suspensions import TradingSuspension
from exchange.control.operations import announcements, recovery
from exchange.markets import clock, heartbeat
from exchange.markets.models import Appointment
from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.publication.models import Announcement
from exchange.rules.calendar import Phase
from exchange.web import navigation
from exchange.web.api import Call, endpoint, fields, listing


class TimetableStep(fields.Shape):
    id = serializers.IntegerField()
    step = serializers.CharField()
    subject = fields.OptionalTextField()
    scope = fields.OptionalTextField(help_text="What its failure halts: a market, `clearing` or `venue`.")
    due_at = fields.MomentField()
    state = fields.ChoiceField(Appointment.State.values)
    error = fields.OptionalTextField()


class ControlledMarket(fields.Shape):
    market = serializers.CharField(source="code")
    phase = fields.ChoiceField(Phase, help_text="By the calendar.")
    next_phase = fields.ChoiceField(Phase)
    next_change_at = fields.MomentField()
    suspended = serializers.BooleanField()
    halted = serializers.BooleanField()


class WaitingDecision(fields.Shape):
    what = serializers.CharField(source="label")
    count = serializers.IntegerField()
    url = serializers.CharField()


class ControlRoom(fields.Shape):
    now = fields.MomentField()
    scheduler_alive = serializers.BooleanField()
    markets = ControlledMarket(many=True)
    suspensions = TradingSuspension(many=True)
    failed_steps = TimetableStep(many=True)
    waiting = WaitingDecision(many=True)


@endpoint("GET", "control-room", roles=roles.OVERSIGHT, reply=ControlRoom)
def get_control_room(call: Call) -> dict[str, Any]:
    """The markets, the scheduler, and what waits for the caller."""
    now, reference = clock.now(), Reference()
    return {
        "now": now,
        "scheduler_alive": heartbeat.is_alive(),
        "markets": queries.market_states(reference, now),
        "suspensions": reference.suspensions,
        "failed_steps": queries.failed_steps().order_by("due_at", "id"),
        "waiting": navigation.attention(call.user),
    }


class TimetableFilter(fields.Shape):
    state = fields.ChoiceField(Appointment.State.values, required=False)
    since = fields.MomentField(source="due_at__gte", required=False)


@listing("steps", roles=roles.OVERSIGHT, takes=TimetableFilter, reply=TimetableStep, tag="control-room")
def list_timetable_steps(call: Call) -> QuerySet[Appointment]:
    """The timetable's steps: done, failed and planned."""
    return Appointment.objects.filter(**call.data)


@endpoint(
    "POST", "steps/<int:id>/retry", roles=roles.CONTROL, takes=ControlNote, reply=TimetableStep, tag="control-room"
)
def retry_step(call: Call, id: int) -> Appointment:
    """Run a failed step again, and then those that waited behind it."""
    return recovery.retry_step(by=call.user, appointment_id=id, **call.data)


class NewAnnouncement(fields.Shape):
    title_pl = fields.TextField(max_length=announcements.MAX_TITLE_LENGTH)
    body_pl = fields.TextField(max_length=announcements.MAX_BODY_LENGTH)
    title_en = fields.TextField(max_length=announcements.MAX_TITLE_LENGTH, required=False, allow_blank=True)
    body_en = fields.TextField(max_length=announcements.MAX_BODY_LENGTH, required=False, allow_blank=True)
    notify_members = fields.BooleanField(default=False)


class AnnouncementReceipt(fields.Shape):
    id = serializers.IntegerField()
    at = fields.MomentField()


@endpoint("POST", "announcements", roles=roles.CONTROL, takes=NewAnnouncement, reply=AnnouncementReceipt, status=201)
def publish_announcement(call: Call) -> Announcement:
    """Publish an announcement. It cannot be changed afterwards."""
    return announcements.publish_announcement(by=call.user, **call.data)
