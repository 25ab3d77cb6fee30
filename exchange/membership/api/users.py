"""Users: of a member, or the exchange's staff."""

from django.conf import settings
from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members.models import User
from exchange.members.roles import Role
from exchange.membership import access, queries
from exchange.membership.api.serializers import StaffReasonSerializer
from exchange.membership.identifiers import EMAIL_LENGTH
from exchange.membership.operations import users
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint

_PATH = "users/<int:user_id>"


class UserDetailsSerializer(fields.Serializer):
    name = fields.TextField(max_length=120)
    role = fields.ChoiceField(Role.values)
    exam_passed_on = fields.DayField(required=False, allow_null=True, help_text="Only the board records it.")
    licence_number = fields.TextField(max_length=40, required=False, allow_blank=True)
    licence_exemption = fields.TextField(max_length=200, required=False, allow_blank=True)


class UserRecordSerializer(UserDetailsSerializer):
    id = serializers.IntegerField()
    email = serializers.CharField()
    member = serializers.CharField(source="member_id", allow_null=True)
    active = serializers.BooleanField(source="is_active")
    invited = serializers.BooleanField(help_text="Has not chosen a password yet.")
    second_factor = serializers.BooleanField()
    last_sign_in_at = fields.MomentField(source="last_login", allow_null=True)


class NewUserSerializer(UserDetailsSerializer):
    email = fields.TextField(max_length=EMAIL_LENGTH)
    member = fields.CodeField(required=False, allow_null=True, help_text="By default the caller's own firm, if any.")
    language = fields.ChoiceField(dict(settings.LANGUAGES), required=False)
    reason = fields.ReasonField(required=False, allow_blank=True)


class UserChangeSerializer(UserDetailsSerializer, StaffReasonSerializer):
    name = fields.TextField(max_length=120, required=False)
    role = fields.ChoiceField(Role.values, required=False)


class UserQuerySerializer(fields.Serializer):
    member = fields.CodeField(required=False)
    role = fields.ChoiceField(Role.values, required=False)


class UserInvitationSerializer(fields.Serializer):
    user = UserRecordSerializer()
    invitation_link = serializers.CharField(source="link", allow_null=True, help_text="Shown once.")


@list_endpoint("users", roles=access.USER_READERS, takes=UserQuerySerializer, reply=UserRecordSerializer)
def list_users(request: ApiRequest) -> QuerySet[User]:
    """The firm's users for a supervising broker, holders for the registrar, and all for the board and KNF."""
    return queries.users(request.user).filter(**request.data)


@endpoint(
    "POST",
    "users",
    roles=access.USER_MANAGERS,
    takes=NewUserSerializer,
    reply=UserInvitationSerializer,
    status=201,
    shown_once=("invitation_link",),
)
def invite_user(request: ApiRequest) -> users.Invitation:
    """Invite a user by e-mail."""
    return users.invite(by=request.user, **request.data)


@endpoint("GET", _PATH, roles=access.USER_READERS, reply=UserRecordSerializer)
def get_user(request: ApiRequest, user_id: int) -> User:
    """A user."""
    return queries.user(request.user, user_id)


@endpoint("PATCH", _PATH, roles=access.USER_MANAGERS, takes=UserChangeSerializer, reply=UserRecordSerializer)
def change_user(request: ApiRequest, user_id: int) -> User:
    """Change a user's name, role or qualifications. A new role revokes the user's keys."""
    return users.change_user(by=request.user, user_id=user_id, **request.data)


@endpoint(
    "POST",
    f"{_PATH}/invite",
    roles=access.USER_MANAGERS,
    reply=UserInvitationSerializer,
    shown_once=("invitation_link",),
)
def invite_user_again(request: ApiRequest, user_id: int) -> users.Invitation:
    """Send a new invitation, which voids the earlier one."""
    return users.invite_again(by=request.user, user_id=user_id)


@endpoint(
    "POST", f"{_PATH}/revoke", roles=access.USER_MANAGERS, takes=StaffReasonSerializer, reply=UserRecordSerializer
)
def revoke_user(request: ApiRequest, user_id: int) -> User:
    """Revoke a user, with all sign-ins and keys, at once."""
    return users.revoke_user(by=request.user, user_id=user_id, **request.data)


@endpoint(
    "POST", f"{_PATH}/restore", roles=access.USER_MANAGERS, takes=StaffReasonSerializer, reply=UserRecordSerializer
)
def restore_user(request: ApiRequest, user_id: int) -> User:
    """Let a revoked user sign in again."""
    return users.restore_user(by=request.user, user_id=user_id, **request.data)


@endpoint(
    "POST",
    f"{_PATH}/reset-second-factor",
    roles=access.USER_MANAGERS,
    takes=StaffReasonSerializer,
    reply=UserRecordSerializer,
)
def reset_second_factor(request: ApiRequest, user_id: int) -> User:
    """Remove another user's authenticator app and recovery codes, and sign that user out."""
    return users.reset_second_factor(by=request.user, user_id=user_id, **request.data)


@endpoint(
    "POST", f"{_PATH}/unlock", roles=access.USER_MANAGERS, takes=StaffReasonSerializer, reply=UserRecordSerializer
)
def unlock_user(request: ApiRequest, user_id: int) -> User:
    """Forget a user's failed attempts to sign in."""
    return users.unlock_user(by=request.user, user_id=user_id, **request.data)
