"""Suspensions of trading."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.control import queries
from exchange.control.api.serializers import (
    ControlNoteSerializer,
    ControlReasonSerializer,
    ControlScopeSerializer,
    LaterEndSerializer,
    RequestToExchangeFilterSerializer,
    RequestToExchangeSerializer,
)
from exchange.control.models import Requester, SuspensionRequest
from exchange.control.operations import requests, suspensions
from exchange.markets.models import Suspension
from exchange.members import roles
from exchange.rules.markets import MARKETS
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint


class TradingSuspensionSerializer(fields.Serializer):
    id = serializers.IntegerField()
    market = fields.ChoiceField(MARKETS)
    instrument = serializers.CharField(source="instrument_id", allow_null=True, help_text="Null for a whole market.")
    reason = serializers.CharField()
    requested_by = fields.OptionalTextField()
    started_at = fields.MomentField()
    until = fields.MomentField()
    consented_at = fields.MomentField(allow_null=True)
    ended_at = fields.MomentField(allow_null=True, help_text="Null while it is in force.")


class NewSuspensionSerializer(ControlScopeSerializer):
    until = fields.MomentField()
    requested_by = fields.ChoiceField(Requester.values, required=False, allow_null=True)


class SuspensionFilterSerializer(fields.Serializer):
    market = fields.ChoiceField(MARKETS, required=False)
    active = serializers.BooleanField(source="ended_at__isnull", required=False, allow_null=True)


@list_endpoint("suspensions", roles=roles.ANYONE, takes=SuspensionFilterSerializer, reply=TradingSuspensionSerializer)
def list_suspensions(request: ApiRequest) -> QuerySet[Suspension]:
    """Suspensions of trading, past and present."""
    return queries.suspensions().filter(**{name: value for name, value in request.data.items() if value is not None})


@endpoint("GET", "suspensions/<int:id>", roles=roles.ANYONE, reply=TradingSuspensionSerializer)
def get_suspension(request: ApiRequest, id: int) -> Suspension:
    """One suspension."""
    return queries.suspension(id)


@endpoint(
    "POST",
    "suspensions",
    roles=roles.CONTROL,
    takes=NewSuspensionSerializer,
    reply=TradingSuspensionSerializer,
    status=201,
)
def suspend_trading(request: ApiRequest) -> Suspension:
    """Suspend a market or an instrument.

    The session operator may do so for 12 hours on RPM, and until the day's close on RIF and RTPM.
    """
    return suspensions.suspend(by=request.user, **request.data)


@endpoint(
    "POST",
    "suspensions/<int:id>/extend",
    roles=roles.CONTROL,
    takes=LaterEndSerializer,
    reply=TradingSuspensionSerializer,
)
def extend_suspension(request: ApiRequest, id: int) -> Suspension:
    """Give a suspension a later end."""
    return suspensions.extend_suspension(by=request.user, suspension_id=id, **request.data)


@endpoint(
    "POST",
    "suspensions/<int:id>/lift",
    roles=roles.CONTROL,
    takes=ControlNoteSerializer,
    reply=TradingSuspensionSerializer,
)
def lift_suspension(request: ApiRequest, id: int) -> Suspension:
    """End a suspension now."""
    return suspensions.lift_suspension(by=request.user, suspension_id=id, **request.data)


@endpoint(
    "POST",
    "suspensions/<int:id>/consent",
    roles=roles.CLEARING,
    takes=ControlNoteSerializer,
    reply=TradingSuspensionSerializer,
)
def consent_to_resume(request: ApiRequest, id: int) -> Suspension:
    """Consent to the end of a suspension that the clearing house asked for."""
    return suspensions.consent_to_resume(by=request.user, suspension_id=id, **request.data)


class RequestedSuspensionSerializer(RequestToExchangeSerializer):
    until = fields.MomentField()
    suspension = serializers.IntegerField(source="suspension_id", allow_null=True)


class NewSuspensionRequestSerializer(ControlScopeSerializer):
    until = fields.MomentField()


class SuspensionGrantSerializer(ControlNoteSerializer):
    until = fields.MomentField(required=False, help_text="If not the end that was asked for.")


_REQUESTS: dict[str, Any] = {"reply": RequestedSuspensionSerializer, "tag": "suspensions"}


@list_endpoint(
    "suspension-requests", roles=roles.OVERSIGHT | roles.CLEARING, takes=RequestToExchangeFilterSerializer, **_REQUESTS
)
def list_suspension_requests(request: ApiRequest) -> QuerySet[SuspensionRequest]:
    """The clearing house's requests to suspend."""
    return queries.suspension_requests().filter(**request.data)


@endpoint(
    "POST", "suspension-requests", roles=roles.CLEARING, takes=NewSuspensionRequestSerializer, status=201, **_REQUESTS
)
def request_suspension(request: ApiRequest) -> SuspensionRequest:
    """Ask the exchange to suspend trading.

    On RIF the request is a demand, and takes effect at once.
    """
    return requests.request_suspension(by=request.user, **request.data)


@endpoint(
    "POST", "suspension-requests/<int:id>/grant", roles=roles.CONTROL, takes=SuspensionGrantSerializer, **_REQUESTS
)
def grant_suspension(request: ApiRequest, id: int) -> SuspensionRequest:
    """Suspend as the clearing house asked."""
    return requests.grant_suspension(by=request.user, request_id=id, **request.data)


@endpoint(
    "POST", "suspension-requests/<int:id>/decline", roles=roles.CONTROL, takes=ControlReasonSerializer, **_REQUESTS
)
def decline_suspension(request: ApiRequest, id: int) -> SuspensionRequest:
    """Decline the clearing house's request."""
    return requests.decline_suspension(by=request.user, request_id=id, **request.data)
