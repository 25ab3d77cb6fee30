"""Users: of a member, or the exchange's staff."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from exchange.members import roles
from exchange.members.language import yes_or_no
from exchange.members.models import CODE_LENGTH, Member, User
from exchange.members.roles import Role
from exchange.membership import access, forms, queries
from exchange.membership.operations import users
from exchange.membership.views.common import (
    LIVE,
    Decision,
    OfMember,
    Searchable,
    SearchFilter,
    member_url,
    show_invitation,
)
from exchange.signin.operations import factors
from exchange.web import columns
from exchange.web.commands import CommandPage, Done
from exchange.web.forms import Form, TextField
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, Page, url
from exchange.web.tables import DetailPage

_STATES = {
    "active": pgettext_lazy("user", "Active"),
    "invited": pgettext_lazy("user", "Invited"),
    "revoked": pgettext_lazy("user", "Revoked"),
}
_TONES = {"active": "good", "invited": "warn", "revoked": "bad"}
USER_COLUMNS = [
    columns.text(_("Full name"), "name", link=lambda user: url("user", user.pk)),
    columns.text(_("E-mail address"), "email", wide=True),
    columns.choice(_("Role"), "role", Role.choices),
    columns.day(_("Exam passed on"), "exam_passed_on", wide=True),
    columns.text(_("Securities broker's licence number"), "licence_number", export_only=True),
    columns.text(_("Grounds for an exemption from the licence"), "licence_exemption", export_only=True),
    columns.yes_no(_("Two-step sign-in"), "second_factor", wide=True),
    columns.instant(_("Last sign-in"), "last_login", wide=True),
    columns.badge(_("Status"), queries.state_of, labels=_STATES, tones=_TONES),
]


class UserFilter(SearchFilter):
    member = TextField(label=_("Member code"), max_length=CODE_LENGTH)
    role = django_forms.ChoiceField(label=_("Role"))
    state = django_forms.ChoiceField(label=_("Status"), choices=list(_STATES.items()))

    def prepare(self) -> None:
        super().prepare()
        visible = roles.MEMBERS if self.page.user.member_id else roles.SIGNED_IN
        self.offer("role", [(role.value, role.label) for role in Role if role in visible])


class Users(Searchable):
    roles = access.USER_READERS
    title = _("Users")
    empty = _("Nobody has been invited yet.")
    filter_form = UserFilter
    searched = ("name", "email")
    ordering = ("name", "id")
    lookups = {"member": "member__code__iexact"}
    conditions = {
        ("state", "active"): Q(is_active=True, invited=False),
        ("state", "invited"): Q(is_active=True, invited=True),
        ("state", "revoked"): Q(is_active=False),
    }

    def get_lead(self) -> StrOrPromise:
        return _("A firm's users are invited from its own page.") if self.user.role in access.ENROLLERS else ""

    def get_columns(self) -> Sequence[columns.Column]:
        member = columns.code(_("Member"), "member_id", link=lambda user: member_url(user.member_id), key="member")
        return USER_COLUMNS if self.user.member_id else [*USER_COLUMNS[:3], member, *USER_COLUMNS[3:]]

    def rows(self) -> QuerySet[User]:
        return queries.users(self.user)

    def actions(self) -> Sequence[Action]:
        if code := self.user.member_id:
            return [Action(Invite.title, reverse("member-invite", args=[code]), tone="primary")]
        invites = self.user.role == Role.BOARD
        return [Action(InviteStaff.title, reverse("staff-invite"), tone="primary")] if invites else []


class Inviting(CommandPage):
    submit = _("Send the invitation")
    form_class = forms.InvitationForm

    def initial(self) -> dict[str, Any]:
        return {"language": self.user.language}

    def perform(self, data: dict[str, Any]) -> Done:
        code = self.kwargs.get("code")
        invitation = users.invite(by=self.user, member=code, **data)
        return show_invitation(self, invitation.user, invitation.link, member_url(code) or reverse("users"))


class Invite(OfMember, Inviting):
    roles = access.USER_MANAGERS
    title = _("Invite a user")


class InviteStaff(Inviting):
    roles = roles.BOARD
    title = _("Invite a member of staff")
    member = None

    def initial(self) -> dict[str, Any]:
        return super().initial() | {"role": Role.OPERATOR}

    def back(self) -> Link:
        return Link(_("Users"), reverse("users"))


class OfUser(Page):
    @cached_property
    def person(self) -> User:
        return queries.user(self.user, self.kwargs["user_id"])

    @property
    def member(self) -> Member | None:
        return self.person.member

    def back(self) -> Link:
        return Link(self.person.name, reverse("user", args=[self.person.pk]))


class UserPage(OfUser, DetailPage):
    roles = access.USER_READERS
    live = LIVE

    def get_title(self) -> StrOrPromise:
        return self.person.name

    def back(self) -> Link:
        if self.member and not self.user.member_id:
            return Link(self.member.name, member_url(self.member.code))
        return Link(_("Users"), reverse("users"))

    def facts(self) -> Sequence[Fact]:
        person = self.person
        state = queries.state_of(person)
        return [
            (_("E-mail address"), person.email),
            (_("Role"), person.get_role_display()),
            (_("Member"), self.member and self.member.name),
            (_("Status"), columns.badge_html(_STATES[state], _TONES[state])),
            (_("Two-step sign-in"), yes_or_no(factors.is_on(person))),
            (_("Last sign-in"), person.last_login),
            (_("Exam passed on"), person.exam_passed_on),
            (_("Securities broker's licence number"), person.licence_number),
            (_("Grounds for an exemption from the licence"), person.licence_exemption),
        ]

    def actions(self) -> Sequence[Action]:
        person = self.person
        joined = person.is_active and not person.invited
        offers = [
            (person.is_active, ChangeUser.title, "user-change", ""),
            (person.is_active and person.invited, InviteAgain.submit, "user-invite", ""),
            (joined, Unlock.submit, "user-unlock", ""),
            (joined and person != self.user and factors.is_on(person), ResetFactor.submit, "user-reset-factor", ""),
            (person.is_active, RevokeUser.submit, "user-revoke", "danger"),
            (not person.is_active, RestoreUser.submit, "user-restore", ""),
        ]
        if not access.manages_user(self.user, person):
            return []
        return [
            Action(label, reverse(name, args=[person.pk]), tone=tone)
            for possible, label, name, tone in offers
            if possible
        ]


class ChangeUser(OfUser, CommandPage):
    roles = access.USER_MANAGERS
    title = _("Change the details")
    lead = _("A change of role revokes the user's API keys.")
    form_class = forms.UserForm

    def initial(self) -> dict[str, Any]:
        return {name: getattr(self.person, name) for name in ("name", "role", *users.QUALIFICATIONS)}

    def perform(self, data: dict[str, Any]) -> Done:
        users.change_user(by=self.user, **self.kwargs, **data)
        return Done(_("The changes are saved."))


class UserDecision(OfUser, Decision):
    roles = access.USER_MANAGERS
    operation: Callable[..., User]
    done: StrOrPromise

    def facts(self) -> Sequence[Fact]:
        return [(_("Full name"), self.person.name), (_("E-mail address"), self.person.email)]

    def perform(self, data: dict[str, Any]) -> Done:
        type(self).operation(by=self.user, **self.kwargs, **data)
        return Done(self.done)


class InviteAgain(UserDecision):
    submit = _("Send a new invitation")
    warning = _("The earlier invitation will stop working.")
    form_class = Form

    def perform(self, data: dict[str, Any]) -> Done:
        invitation = users.invite_again(by=self.user, **self.kwargs)
        return show_invitation(self, invitation.user, invitation.link, self.back().url)


class RevokeUser(UserDecision):
    submit = _("Revoke the user")
    done = _("The user is revoked.")
    tone = "danger"
    warning = _("The user will be signed out at once, and the user's API keys revoked for good. Orders stay.")
    operation = users.revoke_user


class RestoreUser(UserDecision):
    submit = _("Restore the user")
    done = _("The user can sign in again.")
    operation = users.restore_user


class ResetFactor(UserDecision):
    submit = _("Reset two-step sign-in")
    done = _("Two-step sign-in is reset.")
    tone = "danger"
    warning = _(
        "Make sure that the request really comes from this person. The user will be signed out, "
        "and the password alone will be enough until a new app is set up."
    )
    operation = users.reset_second_factor


class Unlock(UserDecision):
    submit = _("Unlock sign-in")
    done = _("The user can sign in again.")
    lead = _("This forgets the user's failed attempts to sign in.")
    operation = users.unlock_user
