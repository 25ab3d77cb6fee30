"""The caller's own record and inbox. A key cannot change a password or a second factor: it would outgrow its user."""

from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members.language import worded
from exchange.members.models import Notice, User
from exchange.members.roles import SIGNED_IN, Role
from exchange.signin import factors, operations, queries
from exchange.web.api import Call, endpoint, fields, listing


class OwnPreferences(fields.Shape):
    language = fields.ChoiceField(dict(settings.LANGUAGES), help_text="Of pages and e-mail.")


class OwnRecord(OwnPreferences):
    id = serializers.IntegerField()
    email = serializers.CharField()
    name = serializers.CharField()
    role = fields.ChoiceField(Role.values)
    member = serializers.CharField(allow_null=True)
    second_factor = serializers.BooleanField()
    unread_notices = serializers.IntegerField()


def _record(user: User) -> dict[str, Any]:
    plain = {name: getattr(user, name) for name in ("id", "email", "name", "role", "language")}
    return plain | {
        "member": user.member_id,
        "second_factor": factors.is_on(user),
        "unread_notices": queries.unread(user),
    }


@endpoint("GET", "me", roles=SIGNED_IN, reply=OwnRecord)
def get_own_record(call: Call) -> dict[str, Any]:
    """The user that this key acts as."""
    return _record(call.user)


@endpoint("PATCH", "me", roles=SIGNED_IN, takes=OwnPreferences, reply=OwnRecord)
def change_own_preferences(call: Call) -> dict[str, Any]:
    """Change the user's language."""
    return _record(operations.choose_language(by=call.user, **call.data))


class WordedField(serializers.CharField):
    def to_representation(self, value: Any) -> str:
        return worded(value)


class InboxNotice(fields.Shape):
    id = serializers.IntegerField()
    at = fields.MomentField()
    kind = serializers.CharField()
    subject = WordedField(source="subjects")
    body = WordedField(source="bodies")
    link = fields.OptionalTextField(help_text="The path of the page that it is about.")
    read_at = fields.MomentField(allow_null=True)


class InboxQuery(fields.Shape):
    unread = serializers.BooleanField(source="read_at__isnull", required=False)
    kind = fields.TextField(max_length=48, required=False)


class NoticesToMark(fields.Shape):
    up_to = fields.IdField(required=False, help_text="Later notices stay unread.")


class NoticesMarked(fields.Shape):
    marked = serializers.IntegerField()


@listing("notices", roles=SIGNED_IN, takes=InboxQuery, reply=InboxNotice)
def list_notices(call: Call) -> QuerySet[Notice]:
    """The user's notices, in the language of `Accept-Language`."""
    return queries.inbox(call.user).filter(**call.data)


@endpoint("GET", "notices/<int:notice_id>", roles=SIGNED_IN, reply=InboxNotice)
def get_notice(call: Call, notice_id: int) -> Notice:
    """A notice. Getting it does not mark it as read."""
    return queries.notice_of(call.user, notice_id)


@endpoint("POST", "notices/<int:notice_id>/read", roles=SIGNED_IN, reply=InboxNotice)
def mark_notice_read(call: Call, notice_id: int) -> Notice:
    """Mark a notice as read."""
    return operations.mark_read(by=call.user, notice_id=notice_id)


@endpoint("POST", "notices/read", roles=SIGNED_IN, takes=NoticesToMark, reply=NoticesMarked)
def mark_all_notices_read(call: Call) -> dict[str, int]:
    """Mark all notices as read."""
    return {"marked": operations.mark_all_read(by=call.user, **call.data)}
