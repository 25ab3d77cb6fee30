"""Suspensions of trading."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.control import queries
from exchange.control.api.shapes import (
    ControlNote,
    ControlReason,
    ControlScope,
    LaterEnd,
    RequestToExchange,
    RequestToExchangeFilter,
)
from exchange.control.models import Requester, SuspensionRequest
from exchange.control.operations import requests, suspensions
from exchange.markets.models import Suspension
from exchange.members import roles
from exchange.rules.markets import MARKETS
from exchange.web.api import Call, endpoint, fields, listing


class TradingSuspension(fields.Shape):
    id = serializers.IntegerField()
    market = fields.ChoiceField(MARKETS)
    instrument = serializers.CharField(source="instrument_id", allow_null=True, help_text="Null for a whole market.")
    reason = serializers.CharField()
    requested_by = fields.OptionalTextField()
    started_at = fields.MomentField()
    until = fields.MomentField()
    consented_at = fields.MomentField(allow_null=True)
    ended_at = fields.MomentField(allow_null=True, help_text="Null while it is in force.")


class NewSuspension(ControlScope):
    until = fields.MomentField()
    requested_by = fields.ChoiceField(Requester.values, required=False, allow_null=True)


class SuspensionFilter(fields.Shape):
    market = fields.ChoiceField(MARKETS, required=False)
    active = serializers.BooleanField(source="ended_at__isnull", required=False, allow_null=True)


@listing("suspensions", roles=roles.ANYONE, takes=SuspensionFilter, reply=TradingSuspension)
def list_suspensions(call: Call) -> QuerySet[Suspension]:
    """Suspensions of trading, past and present."""
    return Suspension.objects.filter(**{name: value for name, value in call.data.items() if value is not None})


@endpoint("GET", "suspensions/<int:id>", roles=roles.ANYONE, reply=TradingSuspension)
def get_suspension(call: Call, id: int) -> Suspension:
    """One suspension."""
    return queries.suspension(id)


@endpoint("POST", "suspensions", roles=roles.CONTROL, takes=NewSuspension, reply=TradingSuspension, status=201)
def suspend_trading(call: Call) -> Suspension:
    """Suspend a market or an instrument.

    The session operator may do so for 12 hours on RPM, and until the day's close on RIF and RTPM.
    """
    return suspensions.suspend(by=call.user, **call.data)


@endpoint("POST", "suspensions/<int:id>/extend", roles=roles.CONTROL, takes=LaterEnd, reply=TradingSuspension)
def extend_suspension(call: Call, id: int) -> Suspension:
    """Give a suspension a later end."""
    return suspensions.extend_suspension(by=call.user, suspension_id=id, **call.data)


@endpoint("POST", "suspensions/<int:id>/lift", roles=roles.CONTROL, takes=ControlNote, reply=TradingSuspension)
def lift_suspension(call: Call, id: int) -> Suspension:
    """End a suspension now."""
    return suspensions.lift_suspension(by=call.user, suspension_id=id, **call.data)


@endpoint("POST", "suspensions/<int:id>/consent", roles=roles.CLEARING, takes=ControlNote, reply=TradingSuspension)
def consent_to_resume(call: Call, id: int) -> Suspension:
    """Consent to the end of a suspension that the clearing house asked for."""
    return suspensions.consent_to_resume(by=call.user, suspension_id=id, **call.data)


class RequestedSuspension(RequestToExchange):
    until = fields.MomentField()
    suspension = serializers.IntegerField(source="suspension_id", allow_null=True)


class NewSuspensionRequest(ControlScope):
    until = fields.MomentField()


class SuspensionGrant(ControlNote):
    until = fields.MomentField(required=False, help_text="If not the end that was asked for.")


_REQUESTS: dict[str, Any] = {"reply": RequestedSuspension, "tag": "suspensions"}


@listing("suspension-requests", roles=roles.OVERSIGHT | roles.CLEARING, takes=RequestToExchangeFilter, **_REQUESTS)
def list_suspension_requests(call: Call) -> QuerySet[SuspensionRequest]:
    """The clearing house's requests to suspend."""
    return SuspensionRequest.objects.filter(**call.data)


@endpoint("POST", "suspension-requests", roles=roles.CLEARING, takes=NewSuspensionRequest, status=201, **_REQUESTS)
def request_suspension(call: Call) -> SuspensionRequest:
    """Ask the exchange to suspend trading.

    On RIF the request is a demand, and takes effect at once.
    """
    return requests.request_suspension(by=call.user, **call.data)


@endpoint("POST", "suspension-requests/<int:id>/grant", roles=roles.CONTROL, takes=SuspensionGrant, **_REQUESTS)
def grant_suspension(call: Call, id: int) -> SuspensionRequest:
    """Suspend as the clearing house asked."""
    return requests.grant_suspension(by=call.user, request_id=id, **call.data)


@endpoint("POST", "suspension-requests/<int:id>/decline", roles=roles.CONTROL, takes=ControlReason, **_REQUESTS)
def decline_suspension(call: Call, id: int) -> SuspensionRequest:
    """Decline the clearing house's request."""
    return requests.decline_suspension(by=call.user, request_id=id, **call.data)
