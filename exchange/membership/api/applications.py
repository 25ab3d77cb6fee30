"""Applications for membership."""

from django.conf import settings
from django.db.models import QuerySet
from rest_framework import serializers

from exchange.members import roles
from exchange.membership import access, queries
from exchange.membership.api.shapes import FirmDetails, MembershipReason
from exchange.membership.identifiers import EMAIL_LENGTH
from exchange.membership.models import Application
from exchange.membership.operations import applications
from exchange.rules.markets import MARKETS
from exchange.web.api import Call, endpoint, fields, listing

_PATH = "applications/<int:application_id>"


class NewApplication(FirmDetails):
    address = fields.TextField(max_length=300)
    contact_name = fields.TextField(max_length=120)
    contact_email = fields.TextField(max_length=EMAIL_LENGTH)
    language = fields.ChoiceField(dict(settings.LANGUAGES), required=False)
    markets = fields.ListField(child=fields.ChoiceField(MARKETS), max_length=len(MARKETS), required=False)


class ApplicationReceipt(fields.Shape):
    id = serializers.IntegerField()
    status = fields.ChoiceField(Application.Status.values)
    submitted_at = fields.MomentField()


class MembershipApplication(ApplicationReceipt, NewApplication):
    decided_at = fields.MomentField(allow_null=True)
    reason = fields.OptionalTextField()
    member = serializers.CharField(source="member_id", allow_null=True)


class ApplicationQuery(fields.Shape):
    status = fields.ChoiceField(Application.Status.values, required=False)


class ApplicationAcceptance(MembershipReason):
    code = fields.CodeField(help_text="The new member's code.")


class AcceptedApplication(fields.Shape):
    application = MembershipApplication()
    invitation_link = serializers.CharField(allow_null=True, help_text="Shown once.")


@endpoint("POST", "applications", roles=roles.ANYONE, takes=NewApplication, reply=ApplicationReceipt, status=201)
def apply_for_membership(call: Call) -> Application:
    """Apply for a register account and, with `markets`, for admission. One address may apply three times an hour."""
    return applications.apply(by=call.caller, network_address=call.request.META.get("REMOTE_ADDR", ""), **call.data)


@listing("applications", roles=access.APPLICATION_READERS, takes=ApplicationQuery, reply=MembershipApplication)
def list_membership_applications(call: Call) -> QuerySet[Application]:
    """Applications. The registrar gets those that name no market."""
    return queries.applications(call.user).filter(**call.data)


@endpoint("GET", _PATH, roles=access.APPLICATION_READERS, reply=MembershipApplication)
def get_membership_application(call: Call, application_id: int) -> Application:
    """An application."""
    return queries.application(call.user, application_id)


@endpoint(
    "POST",
    f"{_PATH}/accept",
    roles=access.ENROLLERS,
    takes=ApplicationAcceptance,
    reply=AcceptedApplication,
    shown_once=("invitation_link",),
)
def accept_membership_application(call: Call, application_id: int) -> applications.Accepted:
    """Enter the firm, invite its contact, and open a checklist for each market that it named."""
    return applications.accept(by=call.user, application_id=application_id, **call.data)


class ApplicationRejection(MembershipReason):
    tell_contact = fields.BooleanField(required=False, help_text="Unless false, the reason is mailed to the contact.")


@endpoint("POST", f"{_PATH}/reject", roles=access.ENROLLERS, takes=ApplicationRejection, reply=MembershipApplication)
def reject_membership_application(call: Call, application_id: int) -> Application:
    """Reject an application."""
    return applications.reject(by=call.user, application_id=application_id, **call.data)
