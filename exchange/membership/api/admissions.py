"""Checklists and admissions."""

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members import roles
from exchange.membership import access, checklists, queries
from exchange.membership.api.serializers import MembershipReasonSerializer
from exchange.membership.checklists import Progress, Requirement
from exchange.membership.models import Checklist
from exchange.membership.operations import admissions
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint

_PATH = "members/<code:code>/admissions/<code:market>"


class ChecklistItemSerializer(fields.Serializer):
    requirement = fields.ChoiceField(Requirement.values)
    state = fields.ChoiceField(["met", "missing", "not_needed"])
    confirmed_by = fields.OptionalTextField(help_text="The role that confirms it; null if it is read off the records.")
    note = fields.OptionalTextField()
    confirmed_at = fields.MomentField(allow_null=True)


class MarketAdmissionSerializer(fields.Serializer):
    member = serializers.CharField(source="member.code")
    market = serializers.CharField()
    state = fields.ChoiceField(["none", "applied", "admitted"])
    items = ChecklistItemSerializer(many=True)


class AdmissionRequestedSerializer(fields.Serializer):
    member = serializers.CharField(source="member_id")
    market = serializers.CharField()
    opened_at = fields.MomentField()


class RequirementConfirmationSerializer(fields.Serializer):
    requirement = fields.ChoiceField([str(requirement) for requirement in checklists.CONFIRMED_BY])
    note = fields.ReasonField(help_text="The document or the test that shows it.")


class RequirementWithdrawalSerializer(MembershipReasonSerializer):
    requirement = fields.ChoiceField([str(requirement) for requirement in checklists.CONFIRMED_BY])


@list_endpoint("admission-requests", roles=access.CHECKLIST_READERS, reply=AdmissionRequestedSerializer, tag="members")
def list_admission_requests(request: ApiRequest) -> QuerySet[Checklist]:
    """Requests that await a decision; for the clearing house, those that await its confirmation."""
    return queries.open_checklists(request.user)


@endpoint("GET", _PATH, roles=access.CHECKLIST_READERS, reply=MarketAdmissionSerializer)
def get_admission(request: ApiRequest, code: str, market: str) -> Progress:
    """A member's standing on a market, with the checklist."""
    return queries.progress(queries.member(request.user, code), queries.market(market))


@endpoint("POST", f"{_PATH}/request", roles=access.MEMBER_MANAGERS, reply=MarketAdmissionSerializer)
def request_admission(request: ApiRequest, code: str, market: str) -> Progress:
    """Ask for admission to a market."""
    return admissions.request_admission(by=request.user, code=code, market=market)


@endpoint(
    "POST",
    f"{_PATH}/confirm",
    roles=access.CONFIRMERS,
    takes=RequirementConfirmationSerializer,
    reply=MarketAdmissionSerializer,
)
def confirm_requirement(request: ApiRequest, code: str, market: str) -> Progress:
    """Confirm an item of the checklist: the clearing house its own, and the board the others."""
    return admissions.confirm_requirement(by=request.user, code=code, market=market, **request.data)


@endpoint(
    "POST",
    f"{_PATH}/unconfirm",
    roles=access.CONFIRMERS,
    takes=RequirementWithdrawalSerializer,
    reply=MarketAdmissionSerializer,
)
def withdraw_requirement_confirmation(request: ApiRequest, code: str, market: str) -> Progress:
    """Withdraw a confirmation. An admission stands until the board revokes it."""
    return admissions.withdraw_confirmation(by=request.user, code=code, market=market, **request.data)


@endpoint(
    "POST", f"{_PATH}/admit", roles=roles.BOARD, takes=MembershipReasonSerializer, reply=MarketAdmissionSerializer
)
def admit_member(request: ApiRequest, code: str, market: str) -> Progress:
    """Admit a member to a market. While an item is missing, the refusal is `requirements_not_met`."""
    return admissions.admit(by=request.user, code=code, market=market, **request.data)


@endpoint(
    "POST", f"{_PATH}/decline", roles=roles.BOARD, takes=MembershipReasonSerializer, reply=MarketAdmissionSerializer
)
def decline_admission(request: ApiRequest, code: str, market: str) -> Progress:
    """Decline a request for admission."""
    return admissions.decline(by=request.user, code=code, market=market, **request.data)


@endpoint(
    "POST", f"{_PATH}/revoke", roles=roles.BOARD, takes=MembershipReasonSerializer, reply=MarketAdmissionSerializer
)
def revoke_admission(request: ApiRequest, code: str, market: str) -> Progress:
    """Revoke an admission, and remove the member's orders on that market."""
    return admissions.revoke(by=request.user, code=code, market=market, **request.data)
