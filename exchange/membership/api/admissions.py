"""Checklists and admissions."""

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members import roles
from exchange.membership import access, checklists, queries
from exchange.membership.api.shapes import MembershipReason
from exchange.membership.checklists import Progress, Requirement
from exchange.membership.models import Checklist
from exchange.membership.operations import admissions
from exchange.web.api import Call, endpoint, fields, listing

_PATH = "members/<code:code>/admissions/<code:market>"


class ChecklistItem(fields.Shape):
    requirement = fields.ChoiceField(Requirement.values)
    state = fields.ChoiceField(["met", "missing", "not_needed"])
    confirmed_by = fields.OptionalTextField(help_text="The role that confirms it; null if it is read off the records.")
    note = fields.OptionalTextField()
    confirmed_at = fields.MomentField(allow_null=True)


class MarketAdmission(fields.Shape):
    member = serializers.CharField(source="member.code")
    market = serializers.CharField()
    state = fields.ChoiceField(["none", "applied", "admitted"])
    items = ChecklistItem(many=True)


class AdmissionRequested(fields.Shape):
    member = serializers.CharField(source="member_id")
    market = serializers.CharField()
    opened_at = fields.MomentField()


class RequirementConfirmation(fields.Shape):
    requirement = fields.ChoiceField([str(one) for one in checklists.CONFIRMED_BY])
    note = fields.ReasonField(help_text="The document or the test that shows it.")


class RequirementWithdrawal(MembershipReason):
    requirement = fields.ChoiceField([str(one) for one in checklists.CONFIRMED_BY])


@listing("admission-requests", roles=access.CHECKLIST_READERS, reply=AdmissionRequested, tag="members")
def list_admission_requests(call: Call) -> QuerySet[Checklist]:
    """Requests that await a decision; for the clearing house, those that await its confirmation."""
    return queries.open_checklists(call.user)


@endpoint("GET", _PATH, roles=access.CHECKLIST_READERS, reply=MarketAdmission)
def get_admission(call: Call, code: str, market: str) -> Progress:
    """A member's standing on a market, with the checklist."""
    return checklists.progress(queries.member(call.user, code), queries.market(market))


@endpoint("POST", f"{_PATH}/request", roles=access.FIRM_MANAGERS, reply=MarketAdmission)
def request_admission(call: Call, code: str, market: str) -> Progress:
    """Ask for admission to a market."""
    return admissions.request_admission(by=call.user, code=code, market=market)


@endpoint("POST", f"{_PATH}/confirm", roles=access.CONFIRMERS, takes=RequirementConfirmation, reply=MarketAdmission)
def confirm_requirement(call: Call, code: str, market: str) -> Progress:
    """Confirm an item of the checklist: the clearing house its own, and the board the others."""
    return admissions.confirm_requirement(by=call.user, code=code, market=market, **call.data)


@endpoint("POST", f"{_PATH}/unconfirm", roles=access.CONFIRMERS, takes=RequirementWithdrawal, reply=MarketAdmission)
def withdraw_requirement_confirmation(call: Call, code: str, market: str) -> Progress:
    """Withdraw a confirmation. An admission stands until the board revokes it."""
    return admissions.withdraw_confirmation(by=call.user, code=code, market=market, **call.data)


@endpoint("POST", f"{_PATH}/admit", roles=roles.BOARD, takes=MembershipReason, reply=MarketAdmission)
def admit_member(call: Call, code: str, market: str) -> Progress:
    """Admit a member to a market. While an item is missing, the refusal is `requirements_not_met`."""
    return admissions.admit(by=call.user, code=code, market=market, **call.data)


@endpoint("POST", f"{_PATH}/decline", roles=roles.BOARD, takes=MembershipReason, reply=MarketAdmission)
def decline_admission(call: Call, code: str, market: str) -> Progress:
    """Decline a request for admission."""
    return admissions.decline(by=call.user, code=code, market=market, **call.data)


@endpoint("POST", f"{_PATH}/revoke", roles=roles.BOARD, takes=MembershipReason, reply=MarketAdmission)
def revoke_admission(call: Call, code: str, market: str) -> Progress:
    """Revoke an admission, and remove the member's orders on that market."""
    return admissions.revoke(by=call.user, code=code, market=market, **call.data)
