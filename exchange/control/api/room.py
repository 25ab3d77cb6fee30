"""The state of the venue, its timetable, and announcements."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.control import queries
from exchange.control.api.serializers import ControlNoteSerializer
from exchange.control.api.suspensions import TradingSuspensionSerializer
from exchange.control.operations import announcements, recovery
from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.publication.models import Announcement
from exchange.rules.calendar import Phase
from exchange.sequencer import clock, heartbeat
from exchange.sequencer.models import ScheduledStep
from exchange.web import navigation
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint


class TimetableStepSerializer(fields.Serializer):
    id = serializers.IntegerField()
    step = serializers.CharField()
    subject = fields.OptionalTextField()
    scope = fields.OptionalTextField(help_text="What its failure halts: a market, `clearing` or `venue`.")
    due_at = fields.MomentField()
    state = fields.ChoiceField(ScheduledStep.State.values)
    error = fields.OptionalTextField()


class ControlledMarketSerializer(fields.Serializer):
    market = serializers.CharField(source="code")
    phase = fields.ChoiceField(Phase, help_text="By the calendar.")
    next_phase = fields.ChoiceField(Phase)
    next_change_at = fields.MomentField()
    suspended = serializers.BooleanField()
    halted = serializers.BooleanField()


class WaitingDecisionSerializer(fields.Serializer):
    what = serializers.CharField(source="label")
    count = serializers.IntegerField()
    url = serializers.CharField()


class ControlRoomSerializer(fields.Serializer):
    now = fields.MomentField()
    scheduler_alive = serializers.BooleanField()
    markets = ControlledMarketSerializer(many=True)
    suspensions = TradingSuspensionSerializer(many=True)
    failed_steps = TimetableStepSerializer(many=True)
    waiting = WaitingDecisionSerializer(many=True)


@endpoint("GET", "control-room", roles=roles.OVERSIGHT, reply=ControlRoomSerializer)
def get_control_room(request: ApiRequest) -> dict[str, Any]:
    """The markets, the scheduler, and what waits for the caller."""
    now = clock.now()
    reference = Reference()
    return {
        "now": now,
        "scheduler_alive": heartbeat.is_alive(),
        "markets": queries.market_states(reference, now),
        "suspensions": reference.suspensions,
        "failed_steps": queries.failed_steps(),
        "waiting": navigation.attention(request.user),
    }


class TimetableFilterSerializer(fields.Serializer):
    state = fields.ChoiceField(ScheduledStep.State.values, required=False)
    since = fields.MomentField(source="due_at__gte", required=False)


@list_endpoint(
    "steps", roles=roles.OVERSIGHT, takes=TimetableFilterSerializer, reply=TimetableStepSerializer, tag="control-room"
)
def list_timetable_steps(request: ApiRequest) -> QuerySet[ScheduledStep]:
    """The timetable's steps: done, failed and planned."""
    return queries.scheduled_steps().filter(**request.data)


@endpoint(
    "POST",
    "steps/<int:id>/retry",
    roles=roles.CONTROL,
    takes=ControlNoteSerializer,
    reply=TimetableStepSerializer,
    tag="control-room",
)
def retry_step(request: ApiRequest, id: int) -> ScheduledStep:
    """Run a failed step again, and then those that waited behind it."""
    return recovery.retry_failed_step(by=request.user, step_id=id, **request.data)


class NewAnnouncementSerializer(fields.Serializer):
    title_pl = fields.TextField(max_length=announcements.MAX_TITLE_LENGTH)
    body_pl = fields.TextField(max_length=announcements.MAX_BODY_LENGTH)
    title_en = fields.TextField(max_length=announcements.MAX_TITLE_LENGTH, required=False, allow_blank=True)
    body_en = fields.TextField(max_length=announcements.MAX_BODY_LENGTH, required=False, allow_blank=True)
    notify_members = fields.BooleanField(default=False)


class AnnouncementReceiptSerializer(fields.Serializer):
    id = serializers.IntegerField()
    at = fields.MomentField()


@endpoint(
    "POST",
    "announcements",
    roles=roles.CONTROL,
    takes=NewAnnouncementSerializer,
    reply=AnnouncementReceiptSerializer,
    status=201,
)
def publish_announcement(request: ApiRequest) -> Announcement:
    """Publish an announcement. It cannot be changed afterwards."""
    return announcements.publish_announcement(by=request.user, **request.data)
