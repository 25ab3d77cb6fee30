"""Position limits and hedging codes."""

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members import roles
from exchange.supervision import models
from exchange.supervision.operations import positions as operations
from exchange.supervision.queries import positions as queries
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint

_READERS = roles.BROKERS | roles.OVERSIGHT
_APPLICATIONS = "hedging-applications"


class NewPositionLimitSerializer(fields.Serializer):
    instrument = fields.CodeField()
    quantity = fields.QuantityField()
    decision = fields.ReasonField(help_text="The supervisor's decision that sets it. It is made public.")


class PositionLimitSerializer(NewPositionLimitSerializer):
    id = serializers.IntegerField()
    instrument = fields.CodeField(source="instrument_id")
    set_at = fields.MomentField()
    ended_at = fields.MomentField(allow_null=True)


class StatedReasonSerializer(fields.Serializer):
    reason = fields.ReasonField()


class LimitedPositionSerializer(fields.Serializer):
    instrument = serializers.CharField()
    member = serializers.CharField()
    holder = serializers.CharField(help_text="The member, for its own accounts together, or a client's account.")
    net = serializers.IntegerField(help_text="Purchases less sales.")
    hedged = serializers.IntegerField(help_text="The part of `net` that carried a hedging code.")
    counted = serializers.IntegerField()
    limit = serializers.IntegerField()
    exceeded = serializers.BooleanField()


@list_endpoint("position-limits", roles=_READERS, reply=PositionLimitSerializer)
def list_position_limits(request: ApiRequest) -> QuerySet[models.PositionLimit]:
    """Present and past position limits."""
    return queries.limits()


@endpoint(
    "POST",
    "position-limits",
    roles=roles.BOARD,
    takes=NewPositionLimitSerializer,
    reply=PositionLimitSerializer,
    status=201,
)
def set_position_limit(request: ApiRequest) -> models.PositionLimit:
    """Record the supervisor's limit for a RIF instrument, in place of any earlier one."""
    return operations.set_position_limit(by=request.user, **request.data)


@endpoint(
    "POST",
    "position-limits/<int:id>/lift",
    roles=roles.BOARD,
    takes=StatedReasonSerializer,
    reply=PositionLimitSerializer,
)
def lift_position_limit(request: ApiRequest, id: int) -> models.PositionLimit:
    """Lift a position limit."""
    return operations.lift_position_limit(by=request.user, limit_id=id, **request.data)


@list_endpoint("position-limits/report", roles=_READERS, reply=LimitedPositionSerializer)
def list_limited_positions(request: ApiRequest) -> list[queries.Exposure]:
    """Positions against the limits in force, the fullest first: a member's own, or all for the staff."""
    return queries.exposures(request.user.member_id)


class NewHedgingApplicationSerializer(fields.Serializer):
    account = fields.CodeField(required=False)
    entity = fields.TextField(max_length=200, help_text="The non-financial entity whose risk is reduced.")
    activity = fields.ReasonField(help_text="The commercial activity that gives rise to the risk.")
    approval = fields.TextField(max_length=200, help_text="The supervisor's approval of the exemption.")


class HedgingApplicationSerializer(NewHedgingApplicationSerializer):
    id = serializers.IntegerField()
    member = serializers.CharField(source="member_id")
    account = fields.CodeField(source="account_id")
    status = fields.ChoiceField(models.HedgingApplication.Status.values)
    code = serializers.CharField(source="code_id", allow_null=True)
    reason = fields.OptionalTextField()
    applied_at = fields.MomentField()
    decided_at = fields.MomentField(allow_null=True)


class HedgingFilterSerializer(fields.Serializer):
    member = fields.CodeField(required=False)
    status = fields.ChoiceField(models.HedgingApplication.Status.values, required=False)


class HedgingDecisionSerializer(fields.Serializer):
    grant = fields.BooleanField()
    reason = fields.ReasonField(required=False, allow_blank=True, help_text="A rejection needs one.")


@list_endpoint(_APPLICATIONS, roles=_READERS, takes=HedgingFilterSerializer, reply=HedgingApplicationSerializer)
def list_hedging_applications(request: ApiRequest) -> QuerySet[models.HedgingApplication]:
    """A member's own applications and codes, or all of them for the staff."""
    return queries.applications_seen_by(request.user).filter(**request.data)


@endpoint(
    "POST",
    _APPLICATIONS,
    roles=roles.BROKERS,
    takes=NewHedgingApplicationSerializer,
    reply=HedgingApplicationSerializer,
    status=201,
)
def apply_for_hedging_code(request: ApiRequest) -> models.HedgingApplication:
    """Apply for a hedging code for one account."""
    return operations.apply_for_hedging_code(by=request.user, **request.data)


@endpoint("GET", f"{_APPLICATIONS}/<int:id>", roles=_READERS, reply=HedgingApplicationSerializer)
def get_hedging_application(request: ApiRequest, id: int) -> models.HedgingApplication:
    """One application."""
    return queries.application_of(request.user, id)


@endpoint(
    "POST",
    f"{_APPLICATIONS}/<int:id>/decide",
    roles=roles.BOARD,
    takes=HedgingDecisionSerializer,
    reply=HedgingApplicationSerializer,
)
def decide_hedging_application(request: ApiRequest, id: int) -> models.HedgingApplication:
    """Grant a code, or reject the application."""
    return operations.decide_hedging_application(by=request.user, application_id=id, **request.data)


@endpoint(
    "POST",
    f"{_APPLICATIONS}/<int:id>/revoke",
    roles=roles.BOARD,
    takes=StatedReasonSerializer,
    reply=HedgingApplicationSerializer,
)
def revoke_hedging_code(request: ApiRequest, id: int) -> models.HedgingApplication:
    """Revoke a code. Trades already made stay exempt."""
    return operations.revoke_hedging_code(by=request.user, application_id=id, **request.data)
