"""Accounts."""

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members.models import Account
from exchange.membership import access, queries
from exchange.membership.api.serializers import StaffReasonSerializer
from exchange.membership.operations import accounts
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint


class MemberAccountSerializer(fields.Serializer):
    code = serializers.CharField()
    member = serializers.CharField(source="member_id")
    kind = fields.ChoiceField(Account.Kind.values)
    name = fields.OptionalTextField()
    client = serializers.CharField(source="client_id", allow_null=True)
    active = serializers.BooleanField()


class MemberAccountQuerySerializer(fields.Serializer):
    member = fields.CodeField(required=False)


class NewClientAccountSerializer(MemberAccountQuerySerializer):
    code = fields.CodeField()
    name = fields.TextField(max_length=200, help_text="The client's name.")
    client = fields.CodeField(required=False, allow_null=True, help_text="The client's code, if it is a member.")
    reason = fields.ReasonField(required=False, allow_blank=True)


@list_endpoint(
    "accounts", roles=access.ACCOUNT_READERS, takes=MemberAccountQuerySerializer, reply=MemberAccountSerializer
)
def list_member_accounts(request: ApiRequest) -> QuerySet[Account]:
    """The firm's accounts, or all for staff."""
    return queries.accounts(request.user).filter(**request.data)


@endpoint(
    "POST",
    "accounts",
    roles=access.ACCOUNT_KEEPERS,
    takes=NewClientAccountSerializer,
    reply=MemberAccountSerializer,
    status=201,
)
def open_client_account(request: ApiRequest) -> Account:
    """Open an account for a brokerage house's client."""
    return accounts.open_client_account(by=request.user, **request.data)


@endpoint(
    "POST",
    "accounts/<code:code>/close",
    roles=access.ACCOUNT_KEEPERS,
    takes=StaffReasonSerializer,
    reply=MemberAccountSerializer,
)
def close_client_account(request: ApiRequest, code: str) -> Account:
    """Close a client's account that has no holdings, orders, open deals or unsettled trades."""
    return accounts.close_account(by=request.user, code=code, **request.data)


@endpoint(
    "POST",
    "accounts/<code:code>/reopen",
    roles=access.ACCOUNT_KEEPERS,
    takes=StaffReasonSerializer,
    reply=MemberAccountSerializer,
)
def reopen_client_account(request: ApiRequest, code: str) -> Account:
    """Reopen a client's account."""
    return accounts.reopen_account(by=request.user, code=code, **request.data)
