"""Membership's forms. The operations check what the values mean."""

from django import forms as django_forms
from django.conf import settings
from django.utils.translation import gettext_lazy as _

from exchange.members import roles
from exchange.members.models import CODE_LENGTH
from exchange.members.roles import Role
from exchange.membership import access, labels, queries
from exchange.membership.identifiers import EMAIL_LENGTH, TYPED_LENGTH
from exchange.membership.operations.users import QUALIFICATIONS
from exchange.web import forms


def _member_code() -> forms.TextField:
    hint = _("It also names the firm's own account, and cannot be changed.")
    return forms.TextField(label=_("Member code"), max_length=CODE_LENGTH, help_text=hint)


class ReasonForm(forms.Form):
    """Staff must give a reason, in the form's last field. A member's own users are not asked for one."""

    reason = forms.ReasonField()

    def prepare(self) -> None:
        reason = self.fields.pop("reason")
        if self.page.user.role in roles.STAFF:
            self.fields["reason"] = reason


class FirmFields(forms.Form):
    name = forms.TextField(label=_("Name of the firm"))
    nip = forms.TextField(
        label="NIP", max_length=TYPED_LENGTH, required=False, help_text=_("A foreign firm leaves it empty.")
    )
    lei = forms.TextField(label="LEI", max_length=TYPED_LENGTH, required=False, help_text=_("Needed for RIF and RTPM."))
    address = forms.TextField(label=_("Registered address"), max_length=300, required=False)
    contact_email = django_forms.EmailField(label=_("Contact's e-mail"), max_length=EMAIL_LENGTH, required=False)
    brokerage_house = django_forms.BooleanField(label=_("A brokerage house, which trades for clients"), required=False)
    own_software = django_forms.BooleanField(label=_("Trades through its own software or algorithms"), required=False)


class ApplicationForm(FirmFields):
    contact_name = forms.TextField(
        label=_("Contact's full name"),
        max_length=120,
        help_text=_("This person is invited as the firm's first user once the application is accepted."),
    )
    markets = django_forms.MultipleChoiceField(
        label=_("Markets"),
        choices=list(labels.MARKET_NAMES.items()),
        widget=django_forms.CheckboxSelectMultiple,
        required=False,
        help_text=_("Choose none for a register account alone, to hold and redeem rights."),
    )
    field_order = ["name", "nip", "lei", "address", "contact_name", "contact_email", "markets"]

    def prepare(self) -> None:
        self.fields["address"].required = self.fields["contact_email"].required = True


class MemberForm(FirmFields, ReasonForm):
    def prepare(self) -> None:
        super().prepare()
        if self.page.user.role != Role.BOARD:
            del self.fields["brokerage_house"], self.fields["own_software"]


class NewMemberForm(MemberForm):
    code = _member_code()
    field_order = ["code"]


class AcceptanceForm(ReasonForm):
    code = _member_code()


class RejectionForm(ReasonForm):
    tell_contact = django_forms.BooleanField(label=_("E-mail the reason to the contact"), required=False, initial=True)


class SuspensionForm(ReasonForm):
    remove_orders = django_forms.BooleanField(label=_("Remove all of its orders"), required=False, initial=True)


class EvidenceForm(forms.Form):
    note = forms.ReasonField(label=_("Evidence"), help_text=_("The document or the test that shows it, with its date."))


class UserForm(ReasonForm):
    name = forms.TextField(label=_("Full name"), max_length=120)
    role = django_forms.ChoiceField(label=_("Role"))
    exam_passed_on = forms.DayField(label=_("Exam passed on"), required=False)
    licence_number = forms.TextField(
        label=_("Securities broker's licence number"),
        max_length=40,
        required=False,
        help_text=_("On RTPM every broker needs a licence or an exemption."),
    )
    licence_exemption = forms.TextField(label=_("Grounds for an exemption from the licence"), required=False)

    def prepare(self) -> None:
        super().prepare()
        offered = access.grantable_roles(self.page.user, self.page.member)
        access.require(bool(offered))
        self.offer("role", [(role.value, role.label) for role in offered])
        if Role.BROKER not in offered:
            for name in QUALIFICATIONS:
                del self.fields[name]
        elif self.page.user.role != Role.BOARD:
            del self.fields["exam_passed_on"]


class InvitationForm(UserForm):
    email = django_forms.EmailField(label=_("E-mail address"), max_length=EMAIL_LENGTH)
    language = django_forms.ChoiceField(label=_("Language"), choices=settings.LANGUAGES)
    field_order = ["email", "name", "role", "language"]


class ClientAccountForm(ReasonForm):
    code = forms.TextField(label=_("Account code"), max_length=CODE_LENGTH)
    name = forms.TextField(label=_("Client's name"))
    client = forms.TextField(
        label=_("Client's member code"),
        max_length=CODE_LENGTH,
        required=False,
        help_text=_("Only if the client is a register member itself."),
    )


class KeyForm(forms.Form):
    name = forms.TextField(label=_("What the key is for"), max_length=80)
    user_id = django_forms.TypedChoiceField(label=_("Acts as"), coerce=int)
    read_only = forms.either(
        _("Permissions"), _("Read-only"), _("Full: everything its user may do, trading included"), initial="yes"
    )

    def prepare(self) -> None:
        by = self.page.user
        access.require(access.issues_keys(by))
        if by.role == Role.SUPERVISING_BROKER:
            self.offer("user_id", queries.active_user_names(by))
            self.fields["user_id"].initial = by.pk
        else:
            del self.fields["user_id"]
