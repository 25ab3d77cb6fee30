"""Members and their access."""

from typing import Any

from rest_framework import serializers

from exchange.members import roles
from exchange.membership import access, queries
from exchange.membership.api.shapes import FirmDetails, MembershipReason, StaffReason
from exchange.membership.identifiers import EMAIL_LENGTH
from exchange.membership.operations import admissions, firms
from exchange.web.api import Call, Rows, endpoint, fields, listing

Seen = dict[str, Any]


class MemberRecord(FirmDetails):
    code = serializers.CharField()
    markets = serializers.ListField(child=serializers.CharField(), help_text="Where it is admitted.")
    address = fields.TextField(max_length=300, allow_null=True, allow_blank=True)
    contact_email = fields.TextField(max_length=EMAIL_LENGTH, allow_null=True, allow_blank=True)
    otc_code = serializers.CharField(allow_null=True, help_text="For the firm's own brokers only.")
    self_trade_protection = serializers.BooleanField()
    access_suspended = serializers.BooleanField()


class NewMember(FirmDetails, StaffReason):
    code = fields.CodeField()


class MemberChange(FirmDetails, MembershipReason):
    name = fields.TextField(max_length=200, required=False)


class AccessSuspension(MembershipReason):
    remove_orders = fields.BooleanField(default=True)


class SelfTradeProtection(StaffReason):
    enabled = fields.BooleanField()


@listing("members", roles=roles.SIGNED_IN, reply=MemberRecord)
def list_members(call: Call) -> Rows:
    """All members for staff, and its own firm for a member's user."""
    return Rows(queries.members(call.user), lambda member: queries.as_seen_by(call.user, member))


@endpoint("POST", "members", roles=access.ENROLLERS, takes=NewMember, reply=MemberRecord, status=201)
def add_member(call: Call) -> Seen:
    """Enter a firm in the register, with an own account of the same code."""
    return queries.as_seen_by(call.user, firms.add_member(by=call.user, **call.data))


@endpoint("GET", "members/<code:code>", roles=roles.SIGNED_IN, reply=MemberRecord)
def get_member(call: Call, code: str) -> Seen:
    """A member. Contacts are null for roles that do not need them."""
    return queries.as_seen_by(call.user, queries.member(call.user, code))


@endpoint("PATCH", "members/<code:code>", roles=access.ENROLLERS, takes=MemberChange, reply=MemberRecord)
def change_member(call: Call, code: str) -> Seen:
    """Change a member's details. The registrar may do so for register-only members."""
    return queries.as_seen_by(call.user, firms.change_member(by=call.user, code=code, **call.data))


@endpoint("POST", "members/<code:code>/suspend-access", roles=roles.CONTROL, takes=AccessSuspension, reply=MemberRecord)
def suspend_member_access(call: Call, code: str) -> Seen:
    """Suspend a member's access to all markets. It can still cancel."""
    return queries.as_seen_by(call.user, admissions.suspend_access(by=call.user, code=code, **call.data))


@endpoint("POST", "members/<code:code>/restore-access", roles=roles.CONTROL, takes=MembershipReason, reply=MemberRecord)
def restore_member_access(call: Call, code: str) -> Seen:
    """Restore a member's access."""
    return queries.as_seen_by(call.user, admissions.restore_access(by=call.user, code=code, **call.data))


@endpoint(
    "POST", "members/<code:code>/renew-otc-code", roles=access.FIRM_MANAGERS, takes=StaffReason, reply=MemberRecord
)
def renew_otc_code(call: Call, code: str) -> Seen:
    """Replace a member's OTC code. The old one stops working at once."""
    return queries.as_seen_by(call.user, firms.renew_otc_code(by=call.user, code=code, **call.data))


@endpoint(
    "PUT",
    "members/<code:code>/self-trade-protection",
    roles=access.FIRM_MANAGERS,
    takes=SelfTradeProtection,
    reply=MemberRecord,
)
def set_self_trade_protection(call: Call, code: str) -> Seen:
    """Choose whether an order that would trade with the firm's own is refused."""
    return queries.as_seen_by(call.user, firms.set_self_trade_protection(by=call.user, code=code, **call.data))
