"""The public form, and the applications that come from it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import get_language, gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.members import roles
from exchange.members.language import yes_or_no
from exchange.membership import access, forms, queries
from exchange.membership.models import Application
from exchange.membership.operations import applications
from exchange.membership.views.common import LIVE, Decision, Searchable, SearchFilter, member_url, show_invitation
from exchange.rules.refusal import Phrase
from exchange.web import columns
from exchange.web.commands import CommandPage, Done
from exchange.web.navigation import Link, user_of
from exchange.web.pages import Action, Fact, Page, url
from exchange.web.tables import DetailPage

_TONES = {"waiting": "warn", "accepted": "good", "rejected": "bad"}


def _requested_markets(application: Application) -> str:
    return ", ".join(application.markets) or gettext("Register account only")


class Apply(CommandPage):
    roles = roles.ANYONE
    title = _("Apply for membership")
    submit = _("Send the application")
    lead = _(
        "A register member holds and redeems rights. To trade, a firm is also admitted by the board to each market. "
        "The contact's details are used only for the application and the membership."
    )
    form_class = forms.ApplicationForm

    def origin(self) -> str:
        return ""

    def perform(self, data: dict[str, Any]) -> Done:
        by = user_of(self.request)
        address = self.request.META.get("REMOTE_ADDR", "")
        application = applications.apply(by=by, network_address=address, language=get_language()[:2], **data)
        received = Phrase("Application %(number)s is received.", number=application.pk)
        return Done(received, reverse("applications" if by and by.role in access.ENROLLERS else "applied"))


class Applied(Page):
    roles = roles.ANYONE
    title = _("What happens next")
    template_name = "membership/applied.html"


class ApplicationFilter(SearchFilter):
    status = django_forms.ChoiceField(label=_("Status"), choices=Application.Status.choices)


class Applications(Searchable):
    roles = access.APPLICATION_READERS
    title = _("Applications for membership")
    empty = _("No firm has applied yet. Applications from the public form appear here.")
    filter_form = ApplicationFilter
    searched = ("name", "nip", "lei")
    columns = [
        columns.code(_("No."), "id"),
        columns.text(_("Name of the firm"), "name", link=lambda row: url("application", row.pk)),
        columns.code("NIP", "nip", wide=True),
        columns.text(_("Markets"), _requested_markets),
        columns.instant(pgettext_lazy("application", "Received"), "submitted_at", wide=True),
        columns.badge(_("Status"), "status", labels=dict(Application.Status.choices), tones=_TONES),
    ]

    def rows(self) -> QuerySet[Application]:
        return queries.applications(self.user)

    def actions(self) -> Sequence[Action]:
        return [Action(_("Enter an application"), reverse("apply"))] if self.user.role in access.ENROLLERS else []


class OfApplication(Page):
    @cached_property
    def application(self) -> Application:
        return queries.application(self.user, self.kwargs["application_id"])

    def back(self) -> Link:
        return Link(_("Applications for membership"), reverse("applications"))

    def facts(self) -> Sequence[Fact]:
        application = self.application
        return [
            (_("Name of the firm"), application.name),
            (_("Status"), columns.badge_html(application.get_status_display(), _TONES[application.status])),
            (_("Markets"), _requested_markets(application)),
            ("NIP", application.nip),
            ("LEI", application.lei),
            (_("Registered address"), application.address),
            (_("Contact's full name"), application.contact_name),
            (_("Contact's e-mail"), application.contact_email),
            (_("Brokerage house"), yes_or_no(application.brokerage_house)),
            (_("Own software"), yes_or_no(application.own_software)),
            (pgettext_lazy("application", "Received"), application.submitted_at),
            (_("Decided on"), application.decided_at),
            (_("Reason"), application.reason),
        ]


class ApplicationPage(OfApplication, DetailPage):
    roles = access.APPLICATION_READERS
    live = LIVE

    def get_title(self) -> StrOrPromise:
        return gettext("Application %(number)s for membership") % {"number": self.application.pk}

    def actions(self) -> Sequence[Action]:
        application = self.application
        if application.member_id:
            return [Action(_("Go to the member"), member_url(application.member_id))]
        if application.status != Application.Status.WAITING or self.user.role not in access.ENROLLERS:
            return []
        return [
            Action(Accept.submit, reverse("application-accept", args=[application.pk]), tone="primary"),
            Action(Reject.submit, reverse("application-reject", args=[application.pk])),
        ]


class Accept(OfApplication, Decision):
    roles = access.ENROLLERS
    submit = _("Accept the application")
    lead = _("The firm gets a register account, its contact an invitation, and each market that it named a checklist.")
    warning = _("Anyone can send an application. Check that the contact really acts for this firm.")
    form_class = forms.AcceptanceForm

    def perform(self, data: dict[str, Any]) -> Done:
        accepted = applications.accept(by=self.user, **self.kwargs, **data)
        contact = queries.only_user_of(self.user, data["code"])
        return show_invitation(self, contact, accepted.invitation_link, member_url(data["code"]))


class Reject(OfApplication, Decision):
    roles = access.ENROLLERS
    tone = "danger"
    submit = _("Reject the application")
    warning = _("Nobody has checked the contact's address. Send no e-mail if the application looks false.")
    form_class = forms.RejectionForm

    def perform(self, data: dict[str, Any]) -> Done:
        applications.reject(by=self.user, **self.kwargs, **data)
        return Done(_("The application is rejected."))
