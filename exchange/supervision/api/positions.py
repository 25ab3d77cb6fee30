"""Position limits and hedging codes."""

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members import roles
from exchange.supervision import models
from exchange.supervision.operations import positions as operations
from exchange.supervision.queries import positions as queries
from exchange.web.api import Call, endpoint, fields, listing

_READERS = roles.BROKERS | roles.OVERSIGHT
_APPLICATIONS = "hedging-applications"


class NewPositionLimit(fields.Shape):
    instrument = fields.CodeField()
    quantity = fields.QuantityField()
    decision = fields.ReasonField(help_text="The supervisor's decision that sets it. It is made public.")


class PositionLimit(NewPositionLimit):
    id = serializers.IntegerField()
    instrument = fields.CodeField(source="instrument_id")
    set_at = fields.MomentField()
    ended_at = fields.MomentField(allow_null=True)


class StatedReason(fields.Shape):
    reason = fields.ReasonField()


class LimitedPosition(fields.Shape):
    instrument = serializers.CharField()
    member = serializers.CharField()
    holder = serializers.CharField(help_text="The member, for its own accounts together, or a client's account.")
    net = serializers.IntegerField(help_text="Purchases less sales.")
    hedged = serializers.IntegerField(help_text="The part of `net` that carried a hedging code.")
    counted = serializers.IntegerField()
    limit = serializers.IntegerField()
    exceeded = serializers.BooleanField()


@listing("position-limits", roles=_READERS, reply=PositionLimit)
def list_position_limits(call: Call) -> QuerySet[models.PositionLimit]:
    """Present and past position limits."""
    return models.PositionLimit.objects.all()


@endpoint("POST", "position-limits", roles=roles.BOARD, takes=NewPositionLimit, reply=PositionLimit, status=201)
def set_position_limit(call: Call) -> models.PositionLimit:
    """Record the supervisor's limit for a RIF instrument, in place of any earlier one."""
    return operations.set_position_limit(by=call.user, **call.data)


@endpoint("POST", "position-limits/<int:id>/lift", roles=roles.BOARD, takes=StatedReason, reply=PositionLimit)
def lift_position_limit(call: Call, id: int) -> models.PositionLimit:
    """Lift a position limit."""
    return operations.lift_position_limit(by=call.user, limit_id=id, **call.data)


@listing("position-limits/report", roles=_READERS, reply=LimitedPosition)
def list_limited_positions(call: Call) -> list[queries.Exposure]:
    """Positions against the limits in force, the fullest first: a member's own, or all for the staff."""
    return queries.exposures(call.user.member_id)


class NewHedgingApplication(fields.Shape):
    account = fields.CodeField(required=False)
    entity = fields.TextField(max_length=200, help_text="The non-financial entity whose risk is reduced.")
    activity = fields.ReasonField(help_text="The commercial activity that gives rise to the risk.")
    approval = fields.TextField(max_length=200, help_text="The supervisor's approval of the exemption.")


class HedgingApplication(NewHedgingApplication):
    id = serializers.IntegerField()
    member = serializers.CharField(source="member_id")
    account = fields.CodeField(source="account_id")
    status = fields.ChoiceField(models.HedgingApplication.Status.values)
    code = serializers.CharField(source="code_id", allow_null=True)
    reason = fields.OptionalTextField()
    applied_at = fields.MomentField()
    decided_at = fields.MomentField(allow_null=True)


class HedgingFilter(fields.Shape):
    member = fields.CodeField(required=False)
    status = fields.ChoiceField(models.HedgingApplication.Status.values, required=False)


class HedgingDecision(fields.Shape):
    grant = fields.BooleanField()
    reason = fields.ReasonField(required=False, allow_blank=True, help_text="A rejection needs one.")


@listing(_APPLICATIONS, roles=_READERS, takes=HedgingFilter, reply=HedgingApplication)
def list_hedging_applications(call: Call) -> QuerySet[models.HedgingApplication]:
    """A member's own applications and codes, or all of them for the staff."""
    return queries.applications_seen_by(call.user).filter(**call.data)


@endpoint("POST", _APPLICATIONS, roles=roles.BROKERS, takes=NewHedgingApplication, reply=HedgingApplication, status=201)
def apply_for_hedging_code(call: Call) -> models.HedgingApplication:
    """Apply for a hedging code for one account."""
    return operations.apply_for_hedging_code(by=call.user, **call.data)


@endpoint("GET", f"{_APPLICATIONS}/<int:id>", roles=_READERS, reply=HedgingApplication)
def get_hedging_application(call: Call, id: int) -> models.HedgingApplication:
    """One application."""
    return queries.application_of(call.user, id)


@endpoint(
    "POST", f"{_APPLICATIONS}/<int:id>/decide", roles=roles.BOARD, takes=HedgingDecision, reply=HedgingApplication
)
def decide_hedging_application(call: Call, id: int) -> models.HedgingApplication:
    """Grant a code, or reject the application."""
    return operations.decide_hedging_application(by=call.user, application_id=id, **call.data)


@endpoint("POST", f"{_APPLICATIONS}/<int:id>/revoke", roles=roles.BOARD, takes=StatedReason, reply=HedgingApplication)
def revoke_hedging_code(call: Call, id: int) -> models.HedgingApplication:
    """Revoke a code. Trades already made stay exempt."""
    return operations.revoke_hedging_code(by=call.user, application_id=id, **call.data)
