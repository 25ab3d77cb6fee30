"""Requests to cancel erroneous trades."""

from typing import Any

from django.utils.translation import gettext
from rest_framework import serializers

from exchange.members import roles
from exchange.supervision import models
from exchange.supervision.models.cancellations import RequestStatus
from exchange.supervision.operations import cancellations as operations
from exchange.supervision.queries import cancellations as queries
from exchange.supervision.queries.cancellations import SeenRequest
from exchange.web.api import ApiRequest, Rows, endpoint, fields, list_endpoint

_READERS = roles.BROKERS | roles.OVERSIGHT
_REQUEST = "cancellation-requests/<int:id>"


class NewCancellationRequestSerializer(fields.Serializer):
    trade = fields.IdField(required=False)
    trades = fields.ListField(
        child=fields.IdField(),
        max_length=queries.MAX_TRADES,
        allow_empty=False,
        required=False,
        help_text="Several trades in one instrument, in place of `trade`.",
    )
    error = fields.ChoiceField(models.CancellationRequest.Error.values)
    explanation = fields.ReasonField(required=False, allow_blank=True, help_text="The other party does not see it.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("trade" in attrs) == ("trades" in attrs):
            raise serializers.ValidationError({"trade": gettext("Give either `trade` or `trades`.")})
        if "trade" in attrs:
            attrs["trades"] = [attrs.pop("trade")]
        return attrs


class RequestedTradeSerializer(fields.Serializer):
    trade = serializers.IntegerField(source="trade_id")
    status = fields.ChoiceField(RequestStatus.values)
    answered_at = fields.MomentField(allow_null=True)
    refusal_reason = fields.OptionalTextField()


class CancellationRequestSerializer(fields.Serializer):
    id = serializers.IntegerField(source="request.id")
    status = fields.ChoiceField(RequestStatus.values)
    instrument = serializers.CharField(source="request.instrument_id")
    error = fields.ChoiceField(models.CancellationRequest.Error.values, source="request.error")
    trade = serializers.IntegerField(help_text="The first of `trades`.")
    trades = RequestedTradeSerializer(source="items", many=True, help_text="The other party gets only its own.")
    awaits_my_answer = serializers.BooleanField()
    requester = serializers.CharField(allow_null=True, help_text="Null for the other party, as are the next two.")
    explanation = fields.OptionalTextField()
    fee = fields.MoneyField(source="fee_grosze", allow_null=True)
    decision_reason = fields.OptionalTextField(help_text="For the staff only.")
    asked_at = fields.MomentField(source="request.asked_at")
    answer_by = fields.MomentField(source="request.answer_by")
    decide_by = fields.MomentField(source="request.decide_by", allow_null=True, help_text="The next clearing run.")


class CancellationFilterSerializer(fields.Serializer):
    status = fields.ChoiceField(RequestStatus.values, required=False)
    instrument = fields.CodeField(required=False)


class CancellationAnswerSerializer(fields.Serializer):
    consent = fields.BooleanField()
    reason = fields.ReasonField(required=False, allow_blank=True, allow_null=True, help_text="A refusal needs one.")


class CancellationExtensionSerializer(fields.Serializer):
    minutes = fields.IntegerField(min_value=1, max_value=operations.LONGEST_EXTENSION_MINUTES)
    reason = fields.ReasonField()


class CancellationDecisionSerializer(fields.Serializer):
    cancel = fields.BooleanField()
    reason = fields.ReasonField(required=False, allow_blank=True)


@list_endpoint(
    "cancellation-requests", roles=_READERS, takes=CancellationFilterSerializer, reply=CancellationRequestSerializer
)
def list_cancellation_requests(request: ApiRequest) -> Rows:
    """The requests that a member made or must answer, or all of them for the staff."""
    requests = queries.requests_seen_by(request.user)
    if status := request.data.pop("status", None):
        requests = queries.with_status(request.user, requests, status)
    return Rows(requests.filter(**request.data), lambda cancellation: SeenRequest(cancellation, request.user))


@endpoint(
    "POST",
    "cancellation-requests",
    roles=roles.BROKERS,
    takes=NewCancellationRequestSerializer,
    reply=CancellationRequestSerializer,
    status=201,
)
def request_cancellation(request: ApiRequest) -> SeenRequest:
    """Ask to cancel erroneous RIF or RTPM trades, within 15 minutes of them.

    The fee is charged whatever the outcome.
    """
    return SeenRequest(operations.request_cancellation(by=request.user, **request.data), request.user)


@endpoint("GET", _REQUEST, roles=_READERS, reply=CancellationRequestSerializer)
def get_cancellation_request(request: ApiRequest, id: int) -> SeenRequest:
    """One request."""
    return SeenRequest(queries.request_of(request.user, id), request.user)


@endpoint("POST", f"{_REQUEST}/withdraw", roles=roles.BROKERS, reply=CancellationRequestSerializer)
def withdraw_cancellation_request(request: ApiRequest, id: int) -> SeenRequest:
    """Withdraw a request, until the board has decided."""
    return SeenRequest(operations.withdraw_request(by=request.user, request_id=id), request.user)


@endpoint(
    "POST",
    f"{_REQUEST}/answer",
    roles=roles.BROKERS,
    takes=CancellationAnswerSerializer,
    reply=CancellationRequestSerializer,
)
def answer_cancellation_request(request: ApiRequest, id: int) -> SeenRequest:
    """Consent or refuse, as the other party."""
    consent = request.data["consent"]
    reason = request.data.get("reason") or ""
    return SeenRequest(
        operations.answer_request(by=request.user, request_id=id, consent=consent, reason=reason), request.user
    )


@endpoint(
    "POST",
    f"{_REQUEST}/extend",
    roles=roles.CONTROL,
    takes=CancellationExtensionSerializer,
    reply=CancellationRequestSerializer,
)
def extend_cancellation_answer(request: ApiRequest, id: int) -> SeenRequest:
    """Give the other party more time to answer."""
    return SeenRequest(operations.extend_answer(by=request.user, request_id=id, **request.data), request.user)


@endpoint(
    "POST",
    f"{_REQUEST}/decide",
    roles=roles.BOARD,
    takes=CancellationDecisionSerializer,
    reply=CancellationRequestSerializer,
)
def decide_cancellation_request(request: ApiRequest, id: int) -> SeenRequest:
    """Cancel the trades that have consent, or decline to."""
    return SeenRequest(operations.decide_request(by=request.user, request_id=id, **request.data), request.user)
