"""API keys."""

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members import roles
from exchange.members.models import ApiKey
from exchange.membership import access, queries
from exchange.membership.api.shapes import StaffReason
from exchange.membership.operations import api_keys
from exchange.web.api import Call, endpoint, fields, listing


class KeyRecord(fields.Shape):
    id = serializers.IntegerField()
    user = serializers.IntegerField(source="user_id")
    name = serializers.CharField()
    prefix = serializers.CharField()
    read_only = serializers.BooleanField()  # type: ignore[assignment]
    created_at = fields.MomentField()
    revoked_at = fields.MomentField(allow_null=True)


class NewKey(fields.Shape):
    name = fields.TextField(max_length=80)
    read_only = fields.BooleanField()  # type: ignore[assignment]
    user = fields.IdField(source="user_id", required=False, help_text="Whom it acts as; by default the caller.")


class IssuedKey(fields.Shape):
    key = KeyRecord()
    secret = serializers.CharField(allow_null=True, help_text="Shown once.")


@listing("api-keys", roles=roles.SIGNED_IN, reply=KeyRecord)
def list_api_keys(call: Call) -> QuerySet[ApiKey]:
    """The caller's keys; the firm's for a supervising broker, and all for the board."""
    return queries.api_keys(call.user)


@endpoint(
    "POST", "api-keys", roles=access.KEY_ISSUERS, takes=NewKey, reply=IssuedKey, status=201, shown_once=("secret",)
)
def issue_api_key(call: Call) -> api_keys.Issued:
    """Issue a key."""
    return api_keys.issue_key(by=call.user, **call.data)


@endpoint("POST", "api-keys/<int:key_id>/revoke", roles=roles.SIGNED_IN, takes=StaffReason, reply=KeyRecord)
def revoke_api_key(call: Call, key_id: int) -> ApiKey:
    """Revoke a key. It stops working at once, on open streams too."""
    return api_keys.revoke_key(by=call.user, key_id=key_id, **call.data)
