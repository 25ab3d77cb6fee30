"""The caller's own record and inbox.

No endpoint changes the caller's password or second factor, so that a leaked key cannot take over its user's sign-in.
"""

from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members.language import in_readers_language
from exchange.members.models import Notice, User
from exchange.members.roles import SIGNED_IN, Role
from exchange.signin import queries
from exchange.signin.operations import factors, own_user
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint


class OwnPreferencesSerializer(fields.Serializer):
    language = fields.ChoiceField(dict(settings.LANGUAGES), help_text="Of pages and e-mail.")


class OwnRecordSerializer(OwnPreferencesSerializer):
    id = serializers.IntegerField()
    email = serializers.CharField()
    name = serializers.CharField()
    role = fields.ChoiceField(Role.values)
    member = serializers.CharField(allow_null=True)
    second_factor = serializers.BooleanField()
    unread_notices = serializers.IntegerField()


def _own_record(user: User) -> dict[str, Any]:
    plain = {name: getattr(user, name) for name in ("id", "email", "name", "role", "language")}
    return plain | {
        "member": user.member_id,
        "second_factor": factors.is_on(user),
        "unread_notices": queries.unread(user),
    }


@endpoint("GET", "me", roles=SIGNED_IN, reply=OwnRecordSerializer)
def get_own_record(request: ApiRequest) -> dict[str, Any]:
    """The user that this key acts as."""
    return _own_record(request.user)


@endpoint("PATCH", "me", roles=SIGNED_IN, takes=OwnPreferencesSerializer, reply=OwnRecordSerializer)
def change_own_preferences(request: ApiRequest) -> dict[str, Any]:
    """Change the user's language."""
    return _own_record(own_user.choose_language(by=request.user, **request.data))


class TranslatedField(serializers.CharField):
    def to_representation(self, value: Any) -> str:
        return in_readers_language(value)


class InboxNoticeSerializer(fields.Serializer):
    id = serializers.IntegerField()
    at = fields.MomentField()
    kind = serializers.CharField()
    subject = TranslatedField(source="subjects")
    body = TranslatedField(source="bodies")
    link = fields.OptionalTextField(help_text="The path of the page that it is about.")
    read_at = fields.MomentField(allow_null=True)


class InboxQuerySerializer(fields.Serializer):
    unread = serializers.BooleanField(source="read_at__isnull", required=False)
    kind = fields.TextField(max_length=48, required=False)


class NoticesToMarkSerializer(fields.Serializer):
    up_to = fields.IdField(required=False, help_text="Later notices stay unread.")


class NoticesMarkedSerializer(fields.Serializer):
    marked = serializers.IntegerField()


@list_endpoint("notices", roles=SIGNED_IN, takes=InboxQuerySerializer, reply=InboxNoticeSerializer)
def list_notices(request: ApiRequest) -> QuerySet[Notice]:
    """The user's notices, in the language of `Accept-Language`."""
    return queries.inbox(request.user).filter(**request.data)


@endpoint("GET", "notices/<int:notice_id>", roles=SIGNED_IN, reply=InboxNoticeSerializer)
def get_notice(request: ApiRequest, notice_id: int) -> Notice:
    """A notice. Getting it does not mark it as read."""
    return queries.notice_of(request.user, notice_id)


@endpoint("POST", "notices/<int:notice_id>/read", roles=SIGNED_IN, reply=InboxNoticeSerializer)
def mark_notice_read(request: ApiRequest, notice_id: int) -> Notice:
    """Mark a notice as read."""
    return own_user.mark_read(by=request.user, notice_id=notice_id)


@endpoint("POST", "notices/read", roles=SIGNED_IN, takes=NoticesToMarkSerializer, reply=NoticesMarkedSerializer)
def mark_all_notices_read(request: ApiRequest) -> dict[str, int]:
    """Mark all notices as read."""
    return {"marked": own_user.mark_all_read(by=request.user, **request.data)}
