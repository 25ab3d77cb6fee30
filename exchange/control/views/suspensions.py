"""Suspensions, and the clearing house's requests for them."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from exchange.control import queries
from exchange.control.models import Requester, SuspensionRequest
from exchange.control.operations import requests, suspensions
from exchange.control.views import common
from exchange.control.views.common import permitted
from exchange.markets.models import Suspension
from exchange.markets.reference import Reference
from exchange.members.models import MARKET_CHOICES
from exchange.members.roles import ANYONE, BOARD, CLEARING, CONTROL, OVERSIGHT
from exchange.rules.calendar import day_of
from exchange.rules.markets import MARKETS, RIF
from exchange.rules.refusal import Phrase
from exchange.sequencer import clock
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.pages import Action, Fact, Page, url
from exchange.web.tables import ListPage

USUAL_LENGTH = timedelta(hours=1)
_SCOPE = pgettext_lazy("suspension", "Market or instrument")
_UNTIL = _("Expected resumption")
_STATES = {
    "in_force": pgettext_lazy("suspension", "In force"),
    "awaits_consent": pgettext_lazy("suspension", "In force until the clearing house consents"),
    "ended": pgettext_lazy("suspension", "Ended"),
}


def _state(suspension: Suspension) -> str:
    if suspension.ended_at:
        return "ended"
    return "awaits_consent" if queries.needs_consent(suspension) else "in_force"


IN_FORCE_COLUMNS = [
    columns.code(_SCOPE, queries.scope_code),
    columns.badge(_("Status"), _state, labels=_STATES, tones={"in_force": "bad", "awaits_consent": "bad"}),
    columns.instant(_("Suspended at"), "started_at", wide=True),
    columns.instant(_UNTIL, "until"),
    columns.text(_("Reason"), "reason"),
    columns.choice(_("Asked for by"), lambda suspension: suspension.requested_by or None, Requester.choices, wide=True),
]


def actions_on(page: Page, suspension: Suspension) -> list[Action]:
    if suspension.ended_at:
        return []
    ending = (CONTROL, Action(_("Lift"), url("lift-suspension", suspension.id), tone="primary"))
    if queries.needs_consent(suspension):
        ending = (CLEARING, Action(_("Consent to resume"), url("consent-to-resume", suspension.id), tone="primary"))
    return permitted(page, ending, (CONTROL, Action(_("Extend"), url("extend-suspension", suspension.id))))


class SuspensionFilter(forms.FilterForm):
    market = django_forms.ChoiceField(label=_("Market"), choices=MARKET_CHOICES)
    since = forms.DayField(label=_("From"))
    active = django_forms.BooleanField(label=_("Only those in force"))


class Suspensions(ListPage):
    roles = ANYONE
    title = _("Suspensions of trading")
    live = "all"
    lead = _("While trading is suspended, orders stay in the book and can only be cancelled.")
    filter_form = SuspensionFilter
    lookups = {"since": "started_at__date__gte", "active": "ended_at__isnull"}
    empty = _("Trading has never been suspended.")
    columns = [*IN_FORCE_COLUMNS, columns.instant(_("Resumed at"), "ended_at", wide=True)]

    def rows(self) -> QuerySet[Suspension]:
        return queries.suspensions()

    def actions(self) -> Sequence[Action]:
        return permitted(
            self,
            (CONTROL, Action(_("Suspend trading"), url("suspend"), tone="danger")),
            (CLEARING, Action(_("Ask for a suspension"), url("request-suspension"), tone="primary")),
        )

    def row_actions(self, row: Suspension) -> Sequence[Action]:
        return actions_on(self, row)


def _usual_end(scope: str) -> datetime:
    """The end that the form proposes: the day's close, within the operator's limit, or else an hour from now."""
    now = clock.now()
    reference = Reference()
    market = reference.instruments[scope].market if scope in reference.instruments else scope
    session = reference.calendar.session(market, day_of(now)) if market in MARKETS else None
    if session and now < session.closes:
        return min(session.closes, suspensions.operators_limit(reference, market, now))
    return now + USUAL_LENGTH


class ScopeForm(forms.Form):
    scope = django_forms.ChoiceField(label=_SCOPE)
    reason = common.PublicReasonField()
    until = forms.MomentField(label=_UNTIL)

    def prepare(self) -> None:
        self.offer("scope", [("", gettext("Choose…")), *common.scope_choices()])
        self.initial.setdefault("until", _usual_end(self.initial.get("scope", "")))
        self.fields["reason" if self.initial.get("scope") else "scope"].widget.attrs["autofocus"] = True


class SuspendForm(ScopeForm):
    requested_by = django_forms.ChoiceField(
        label=_("Asked for by"),
        choices=[("", _("The exchange itself")), *Requester.choices],
        required=False,
        help_text=_("A suspension that the clearing house asked for ends only with its consent."),
    )


class Suspend(CommandPage):
    roles = CONTROL
    title = _("Suspend trading")
    form_class = SuspendForm
    submit = _("Suspend now")
    tone = "danger"
    field_names = {"market": "scope", "instrument": "scope"}

    def get_lead(self) -> str:
        if self.user.role in BOARD:
            return gettext(
                "By going beyond 12 hours on RPM, or the day's close on RIF and RTPM, "
                "the board records that the cause cannot be removed in that time."
            )
        return gettext("You may suspend for up to 12 hours on RPM, and until the day's close on RIF and RTPM.")

    def perform(self, data: dict[str, Any]) -> Done:
        suspensions.suspend(by=self.user, **common.with_scope(data))
        return Done(
            Phrase(
                "Trading in %(scope)s is suspended. Members, KNF and the clearing house are told.", scope=data["scope"]
            )
        )


class SuspensionCommand(CommandPage):
    @cached_property
    def suspension(self) -> Suspension:
        return queries.suspension(self.kwargs["id"])

    def facts(self) -> Sequence[Fact]:
        return [(column.label, column.value(self.suspension)) for column in IN_FORCE_COLUMNS if not column.word]


class Lift(SuspensionCommand):
    roles = CONTROL
    title = _("Lift a suspension")
    form_class = common.PublicReasonForm
    submit = _("Resume trading now")
    lead = _("An auction that the suspension held back runs at once.")

    def perform(self, data: dict[str, Any]) -> Done:
        suspensions.lift_suspension(by=self.user, suspension_id=self.kwargs["id"], **data)
        return Done(_("The suspension is lifted."))


class ExtensionForm(forms.Form):
    until = forms.MomentField(label=_("New end"))
    reason = common.PublicReasonField()


class Extend(SuspensionCommand):
    roles = CONTROL
    title = _("Extend a suspension")
    form_class = ExtensionForm
    submit = _("Extend")

    def initial(self) -> dict[str, Any]:
        return {"until": max(self.suspension.until, clock.now()) + USUAL_LENGTH}

    def perform(self, data: dict[str, Any]) -> Done:
        suspensions.extend_suspension(by=self.user, suspension_id=self.kwargs["id"], **data)
        return Done(_("The suspension is extended."))


class Consent(SuspensionCommand):
    roles = CLEARING
    title = _("Consent to resume")
    form_class = forms.ReasonForm
    submit = _("Give consent")
    lead = _("The suspension then ends at its time, or at once if that has passed. The exchange may lift it earlier.")

    def perform(self, data: dict[str, Any]) -> Done:
        suspensions.consent_to_resume(by=self.user, suspension_id=self.kwargs["id"], **data)
        return Done(_("Your consent is recorded."))


_REQUEST_COLUMNS = [
    columns.instant(_("Asked at"), "at"),
    columns.code(_SCOPE, queries.scope_code),
    columns.instant(_UNTIL, "until"),
    columns.text(_("Reason"), "reason"),
]


class Requests(ListPage):
    roles = OVERSIGHT | CLEARING
    title = _("Requests to suspend")
    live = "staff"
    lead = _("The clearing house may ask for a suspension. On RIF its demand takes effect at once.")
    filter_form = common.RequestFilter
    empty = _("The clearing house has asked for no suspension.")
    columns = [*_REQUEST_COLUMNS, common.REQUEST_STATUS, columns.text(_("The exchange's answer"), "answer", wide=True)]

    def rows(self) -> QuerySet[SuspensionRequest]:
        return queries.suspension_requests()

    def actions(self) -> Sequence[Action]:
        ask = Action(_("Ask for a suspension"), url("request-suspension"), tone="primary")
        return [Action(_("Suspensions of trading"), url("suspensions")), *permitted(self, (CLEARING, ask))]

    def row_actions(self, row: SuspensionRequest) -> Sequence[Action]:
        grant = Action(_("Suspend"), url("grant-suspension", row.id), tone="danger")
        decline = Action(_("Decline"), url("decline-suspension", row.id))
        return [] if row.decided_at else permitted(self, (CONTROL, grant), (CONTROL, decline))


class AskToSuspend(CommandPage):
    roles = CLEARING
    title = _("Ask for a suspension")
    form_class = ScopeForm
    submit = _("Send the request")
    field_names = Suspend.field_names
    lead = _("A suspension that the clearing house asked for ends only with its consent.")

    def confirmation(self, data: dict[str, Any]) -> Confirmation | None:
        instrument = Reference().instruments.get(data["scope"])
        if (instrument.market if instrument else data["scope"]) != RIF:
            return None
        facts: list[Fact] = [(_SCOPE, data["scope"]), (_UNTIL, data["until"]), (_("Reason"), data["reason"])]
        return Confirmation(_("On RIF the exchange cannot decline, so trading stops as soon as you send this."), facts)

    def perform(self, data: dict[str, Any]) -> Done:
        request = requests.request_suspension(by=self.user, **common.with_scope(data))
        message = _("Trading is suspended.") if request.suspension else _("The request is sent.")
        return Done(message, url("suspension-requests"))


class RequestCommand(CommandPage):
    roles = CONTROL

    @cached_property
    def suspension_request(self) -> SuspensionRequest:
        return queries.suspension_request(self.kwargs["id"])

    def facts(self) -> Sequence[Fact]:
        return [(column.label, column.value(self.suspension_request)) for column in _REQUEST_COLUMNS]


class GrantForm(common.NoteForm):
    until = forms.MomentField(label=_UNTIL)
    field_order = ["until"]


class GrantRequest(RequestCommand):
    title = _("Suspend at the clearing house's request")
    form_class = GrantForm
    submit = _("Suspend now")
    tone = "danger"

    def initial(self) -> dict[str, Any]:
        return {"until": self.suspension_request.until}

    def perform(self, data: dict[str, Any]) -> Done:
        requests.grant_suspension(by=self.user, request_id=self.kwargs["id"], **data)
        return Done(_("Trading is suspended."))


class DeclineRequest(RequestCommand):
    title = _("Decline the clearing house's request")
    form_class = forms.ReasonForm
    submit = _("Decline")

    def perform(self, data: dict[str, Any]) -> Done:
        requests.decline_suspension(by=self.user, request_id=self.kwargs["id"], **data)
        return Done(_("The request is declined."))
