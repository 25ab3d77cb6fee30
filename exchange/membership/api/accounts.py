"""Accounts."""

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members.models import Account
from exchange.membership import access, queries
from exchange.membership.api.shapes import StaffReason
from exchange.membership.operations import accounts
from exchange.web.api import Call, endpoint, fields, listing


class MemberAccount(fields.Shape):
    code = serializers.CharField()
    member = serializers.CharField(source="member_id")
    kind = fields.ChoiceField(Account.Kind.values)
    name = fields.OptionalTextField()
    client = serializers.CharField(source="client_id", allow_null=True)
    active = serializers.BooleanField()


class MemberAccountQuery(fields.Shape):
    member = fields.CodeField(required=False)


class NewClientAccount(MemberAccountQuery):
    code = fields.CodeField()
    name = fields.TextField(max_length=200, help_text="The client's name.")
    client = fields.CodeField(required=False, allow_null=True, help_text="The client's code, if it is a member.")
    reason = fields.ReasonField(required=False, allow_blank=True)


@listing("accounts", roles=access.ACCOUNT_READERS, takes=MemberAccountQuery, reply=MemberAccount)
def list_member_accounts(call: Call) -> QuerySet[Account]:
    """The firm's accounts, or all for staff."""
    return queries.accounts(call.user).filter(**call.data)


@endpoint("POST", "accounts", roles=access.ACCOUNT_KEEPERS, takes=NewClientAccount, reply=MemberAccount, status=201)
def open_client_account(call: Call) -> Account:
    """Open an account for a brokerage house's client."""
    return accounts.open_client_account(by=call.user, **call.data)


@endpoint("POST", "accounts/<code:code>/close", roles=access.ACCOUNT_KEEPERS, takes=StaffReason, reply=MemberAccount)
def close_client_account(call: Call, code: str) -> Account:
    """Close a client's account that has no holdings, orders, open deals or unsettled trades."""
    return accounts.close_account(by=call.user, code=code, **call.data)


@endpoint("POST", "accounts/<code:code>/reopen", roles=access.ACCOUNT_KEEPERS, takes=StaffReason, reply=MemberAccount)
def reopen_client_account(call: Call, code: str) -> Account:
    """Reopen a client's account."""
    return accounts.reopen_account(by=call.user, code=code, **call.data)
