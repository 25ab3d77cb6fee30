"""Members and their access."""

from typing import Any

from rest_framework import serializers

from exchange.members import roles
from exchange.membership import access, queries
from exchange.membership.api.serializers import FirmDetailsSerializer, MembershipReasonSerializer, StaffReasonSerializer
from exchange.membership.identifiers import EMAIL_LENGTH
from exchange.membership.operations import admissions, members
from exchange.web.api import ApiRequest, Rows, endpoint, fields, list_endpoint

MemberDetails = dict[str, Any]


class MemberRecordSerializer(FirmDetailsSerializer):
    code = serializers.CharField()
    markets = serializers.ListField(child=serializers.CharField(), help_text="Where it is admitted.")
    address = fields.TextField(max_length=300, allow_null=True, allow_blank=True)
    contact_email = fields.TextField(max_length=EMAIL_LENGTH, allow_null=True, allow_blank=True)
    otc_code = serializers.CharField(allow_null=True, help_text="For the firm's own brokers only.")
    self_trade_protection = serializers.BooleanField()
    access_suspended = serializers.BooleanField()


class NewMemberSerializer(FirmDetailsSerializer, StaffReasonSerializer):
    code = fields.CodeField()


class MemberChangeSerializer(FirmDetailsSerializer, MembershipReasonSerializer):
    name = fields.TextField(max_length=200, required=False)


class AccessSuspensionSerializer(MembershipReasonSerializer):
    remove_orders = fields.BooleanField(default=True)


class SelfTradeProtectionSerializer(StaffReasonSerializer):
    enabled = fields.BooleanField()


@list_endpoint("members", roles=roles.SIGNED_IN, reply=MemberRecordSerializer)
def list_members(request: ApiRequest) -> Rows:
    """All members for staff, and its own firm for a member's user."""
    return Rows(queries.members(request.user), lambda member: queries.details_seen_by(request.user, member))


@endpoint(
    "POST", "members", roles=access.ENROLLERS, takes=NewMemberSerializer, reply=MemberRecordSerializer, status=201
)
def add_member(request: ApiRequest) -> MemberDetails:
    """Enter a firm in the register, with an own account of the same code."""
    return queries.details_seen_by(request.user, members.add_member(by=request.user, **request.data))


@endpoint("GET", "members/<code:code>", roles=roles.SIGNED_IN, reply=MemberRecordSerializer)
def get_member(request: ApiRequest, code: str) -> MemberDetails:
    """A member. Contacts are null for roles that do not need them."""
    return queries.details_seen_by(request.user, queries.member(request.user, code))


@endpoint(
    "PATCH", "members/<code:code>", roles=access.ENROLLERS, takes=MemberChangeSerializer, reply=MemberRecordSerializer
)
def change_member(request: ApiRequest, code: str) -> MemberDetails:
    """Change a member's details. The registrar may do so for register-only members."""
    return queries.details_seen_by(request.user, members.change_member(by=request.user, code=code, **request.data))


@endpoint(
    "POST",
    "members/<code:code>/suspend-access",
    roles=roles.CONTROL,
    takes=AccessSuspensionSerializer,
    reply=MemberRecordSerializer,
)
def suspend_member_access(request: ApiRequest, code: str) -> MemberDetails:
    """Suspend a member's access to all markets. It can still cancel."""
    return queries.details_seen_by(request.user, admissions.suspend_access(by=request.user, code=code, **request.data))


@endpoint(
    "POST",
    "members/<code:code>/restore-access",
    roles=roles.CONTROL,
    takes=MembershipReasonSerializer,
    reply=MemberRecordSerializer,
)
def restore_member_access(request: ApiRequest, code: str) -> MemberDetails:
    """Restore a member's access."""
    return queries.details_seen_by(request.user, admissions.restore_access(by=request.user, code=code, **request.data))


@endpoint(
    "POST",
    "members/<code:code>/renew-otc-code",
    roles=access.MEMBER_MANAGERS,
    takes=StaffReasonSerializer,
    reply=MemberRecordSerializer,
)
def renew_otc_code(request: ApiRequest, code: str) -> MemberDetails:
    """Replace a member's OTC code. The old one stops working at once."""
    return queries.details_seen_by(request.user, members.renew_otc_code(by=request.user, code=code, **request.data))


@endpoint(
    "PUT",
    "members/<code:code>/self-trade-protection",
    roles=access.MEMBER_MANAGERS,
    takes=SelfTradeProtectionSerializer,
    reply=MemberRecordSerializer,
)
def set_self_trade_protection(request: ApiRequest, code: str) -> MemberDetails:
    """Choose whether an order that would trade with the firm's own is refused."""
    return queries.details_seen_by(
        request.user, members.set_self_trade_protection(by=request.user, code=code, **request.data)
    )
