"""API keys."""

from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members import roles
from exchange.members.models import ApiKey
from exchange.membership import access, queries
from exchange.membership.api.serializers import StaffReasonSerializer
from exchange.membership.operations import api_keys
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint


class KeyRecordSerializer(fields.Serializer):
    id = serializers.IntegerField()
    user = serializers.IntegerField(source="user_id")
    name = serializers.CharField()
    prefix = serializers.CharField()
    read_only = serializers.BooleanField()  # type: ignore[assignment]
    created_at = fields.MomentField()
    revoked_at = fields.MomentField(allow_null=True)


class NewKeySerializer(fields.Serializer):
    name = fields.TextField(max_length=80)
    read_only = fields.BooleanField()  # type: ignore[assignment]
    user = fields.IdField(source="user_id", required=False, help_text="Whom it acts as; by default the caller.")


class IssuedKeySerializer(fields.Serializer):
    key = KeyRecordSerializer()
    secret = serializers.CharField(allow_null=True, help_text="Shown once.")


@list_endpoint("api-keys", roles=roles.SIGNED_IN, reply=KeyRecordSerializer)
def list_api_keys(request: ApiRequest) -> QuerySet[ApiKey]:
    """The caller's keys; the firm's for a supervising broker, and all for the board."""
    return queries.api_keys(request.user)


@endpoint(
    "POST",
    "api-keys",
    roles=access.KEY_ISSUERS,
    takes=NewKeySerializer,
    reply=IssuedKeySerializer,
    status=201,
    shown_once=("secret",),
)
def issue_api_key(request: ApiRequest) -> api_keys.Issued:
    """Issue a key."""
    return api_keys.issue_key(by=request.user, **request.data)


@endpoint(
    "POST",
    "api-keys/<int:key_id>/revoke",
    roles=roles.SIGNED_IN,
    takes=StaffReasonSerializer,
    reply=KeyRecordSerializer,
)
def revoke_api_key(request: ApiRequest, key_id: int) -> ApiKey:
    """Revoke a key. It stops working at once, on open streams too."""
    return api_keys.revoke_key(by=request.user, key_id=key_id, **request.data)
