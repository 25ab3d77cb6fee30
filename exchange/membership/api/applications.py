"""Applications for membership."""

from django.conf import settings
from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members import roles
from exchange.membership import access, queries
from exchange.membership.api.serializers import FirmDetailsSerializer, MembershipReasonSerializer
from exchange.membership.identifiers import EMAIL_LENGTH
from exchange.membership.models import Application
from exchange.membership.operations import applications
from exchange.rules.markets import MARKETS
from exchange.web.api import ApiRequest, endpoint, fields, list_endpoint

_PATH = "applications/<int:application_id>"


class NewApplicationSerializer(FirmDetailsSerializer):
    address = fields.TextField(max_length=300)
    contact_name = fields.TextField(max_length=120)
    contact_email = fields.TextField(max_length=EMAIL_LENGTH)
    language = fields.ChoiceField(dict(settings.LANGUAGES), required=False)
    markets = fields.ListField(child=fields.ChoiceField(MARKETS), max_length=len(MARKETS), required=False)


class ApplicationReceiptSerializer(fields.Serializer):
    id = serializers.IntegerField()
    status = fields.ChoiceField(Application.Status.values)
    submitted_at = fields.MomentField()


class MembershipApplicationSerializer(ApplicationReceiptSerializer, NewApplicationSerializer):
    decided_at = fields.MomentField(allow_null=True)
    reason = fields.OptionalTextField()
    member = serializers.CharField(source="member_id", allow_null=True)


class ApplicationQuerySerializer(fields.Serializer):
    status = fields.ChoiceField(Application.Status.values, required=False)


class ApplicationAcceptanceSerializer(MembershipReasonSerializer):
    code = fields.CodeField(help_text="The new member's code.")


class AcceptedApplicationSerializer(fields.Serializer):
    application = MembershipApplicationSerializer()
    invitation_link = serializers.CharField(allow_null=True, help_text="Shown once.")


@endpoint(
    "POST",
    "applications",
    roles=roles.ANYONE,
    takes=NewApplicationSerializer,
    reply=ApplicationReceiptSerializer,
    status=201,
)
def apply_for_membership(request: ApiRequest) -> Application:
    """Apply for a register account and, with `markets`, for admission. One address may apply three times an hour."""
    return applications.apply(
        by=request.caller, network_address=request.request.META.get("REMOTE_ADDR", ""), **request.data
    )


@list_endpoint(
    "applications",
    roles=access.APPLICATION_READERS,
    takes=ApplicationQuerySerializer,
    reply=MembershipApplicationSerializer,
)
def list_membership_applications(request: ApiRequest) -> QuerySet[Application]:
    """Applications. The registrar gets those that name no market."""
    return queries.applications(request.user).filter(**request.data)


@endpoint("GET", _PATH, roles=access.APPLICATION_READERS, reply=MembershipApplicationSerializer)
def get_membership_application(request: ApiRequest, application_id: int) -> Application:
    """An application."""
    return queries.application(request.user, application_id)


@endpoint(
    "POST",
    f"{_PATH}/accept",
    roles=access.ENROLLERS,
    takes=ApplicationAcceptanceSerializer,
    reply=AcceptedApplicationSerializer,
    shown_once=("invitation_link",),
)
def accept_membership_application(request: ApiRequest, application_id: int) -> applications.Accepted:
    """Enter the firm, invite its contact, and open a checklist for each market that it named."""
    return applications.accept(by=request.user, application_id=application_id, **request.data)


class ApplicationRejectionSerializer(MembershipReasonSerializer):
    tell_contact = fields.BooleanField(required=False, help_text="Unless false, the reason is mailed to the contact.")


@endpoint(
    "POST",
    f"{_PATH}/reject",
    roles=access.ENROLLERS,
    takes=ApplicationRejectionSerializer,
    reply=MembershipApplicationSerializer,
)
def reject_membership_application(request: ApiRequest, application_id: int) -> Application:
    """Reject an application."""
    return applications.reject(by=request.user, application_id=application_id, **request.data)
