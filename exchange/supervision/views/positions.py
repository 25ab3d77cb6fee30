"""Position limits and hedging codes."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.members import roles
from exchange.rules.markets import RIF
from exchange.rules.units import Unit
from exchange.supervision.models import HedgingApplication, PositionLimit
from exchange.supervision.operations import positions as operations
from exchange.supervision.queries import choices
from exchange.supervision.queries import positions as queries
from exchange.supervision.views.common import link_to, quoted
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, Page
from exchange.web.tables import DetailPage, ListPage, Table

READERS = roles.BROKERS | roles.OVERSIGHT
TITLE = _("Position limits")
CODES = _("Hedging codes")
Status = HedgingApplication.Status
_TONES = {"applied": "warn", "granted": "good", "rejected": "bad"}


class Tabbed(Page):
    roles = READERS
    title = TITLE

    def tabs(self) -> Sequence[Link]:
        return [
            Link(_("Limits and positions"), reverse("position-limits")),
            Link(CODES, reverse("hedging-applications")),
        ]


class Limits(Tabbed, DetailPage):
    lead = _("Net positions in allowances against the supervisor's limits. Trades with a hedging code are left out.")

    def actions(self) -> Sequence[Action]:
        board = self.user.role in roles.BOARD
        return [Action(SetLimit.title, reverse("position-limit-new"), tone="primary")] if board else []

    def tables(self) -> Sequence[Table]:
        def lift(limit: PositionLimit) -> list[Action]:
            may = self.user.role in roles.BOARD and limit.ended_at is None
            return [Action(Lift.title, reverse("position-limit-lift", args=[limit.id]))] if may else []

        instrument = _("Instrument")
        limits = [
            columns.code(instrument, "instrument_id", key="instrument"),
            columns.quantity(_("Limit"), "quantity", unit=Unit.ALLOWANCE),
            columns.instant(_("From"), "set_at"),
            columns.instant(_("To"), "ended_at"),
            columns.text(_("The supervisor's decision"), "decision", wide=True),
        ]
        positions = [
            columns.code(instrument, "instrument"),
            columns.code(_("Member"), "member", wide=True),
            columns.code(_("Position holder"), "holder"),
            columns.quantity(_("Net position"), "net", unit=Unit.ALLOWANCE, wide=True),
            columns.quantity(_("Of which hedging"), "hedged", unit=Unit.ALLOWANCE, wide=True),
            columns.quantity(_("Counted"), "counted", unit=Unit.ALLOWANCE),
            columns.percent(_("Limit used"), "used_bp"),
            columns.badge(
                _("Status"),
                "exceeded",
                labels={True: _("Above the limit"), False: _("Within the limit")},
                tones={True: "bad", False: "good"},
            ),
        ]
        no_limit = _("The supervisor has set no position limit.")
        no_position = _("No position is subject to a limit.")
        return [
            Table(limits, queries.limits(), title=_("Limits"), name="limits", empty=no_limit, row_actions=lift),
            Table(positions, queries.exposures(self.user.member_id), title=_("Positions"), empty=no_position),
        ]


class LimitForm(forms.Form):
    instrument = django_forms.ChoiceField(label=_("Instrument"))
    quantity = forms.ScaledField(label=_("Limit"), suffix="EUA")
    decision = forms.ReasonField(label=_("The supervisor's decision"))

    def prepare(self) -> None:
        self.offer("instrument", quoted(RIF))


class LimitCommand(CommandPage):
    roles = roles.BOARD
    lead = _("It is made public, and sent to members, KNF and the clearing house.")

    def back(self) -> Link:
        return Link(TITLE, reverse("position-limits"))


class SetLimit(LimitCommand):
    title = _("Record a position limit")
    form_class = LimitForm

    def perform(self, data: dict[str, Any]) -> Done:
        operations.set_position_limit(by=self.user, **data)
        return Done(_("The limit is in force."), reverse("position-limits"))


class Lift(LimitCommand):
    form_class = forms.ReasonForm
    title = submit = _("Lift the limit")

    def perform(self, data: dict[str, Any]) -> Done:
        operations.lift_position_limit(by=self.user, limit_id=self.kwargs["id"], **data)
        return Done(_("The limit is lifted."), reverse("position-limits"))


class ApplicationFilter(forms.FilterForm):
    status = django_forms.ChoiceField(label=_("Status"), choices=Status.choices)


class Applications(Tabbed, ListPage):
    live = "member staff"
    filter_form = ApplicationFilter
    lead = _("A code marks orders that reduce a non-financial entity's risk. It needs the supervisor's approval.")
    empty = _("There have been no applications for a hedging code.")
    columns = [
        columns.code(_("No."), "id", link=link_to("hedging-application")),
        columns.instant(_("Time"), "applied_at", wide=True),
        columns.code(_("Member"), "member_id", key="member"),
        columns.code(_("Account"), "account_id", key="account"),
        columns.text(_("Non-financial entity"), "entity", wide=True),
        columns.code(_("Hedging code"), "code_id", key="code"),
        columns.badge(_("Status"), "status", labels=dict(Status.choices), tones=_TONES),
    ]

    def rows(self) -> QuerySet[HedgingApplication]:
        return queries.applications_seen_by(self.user)

    def actions(self) -> Sequence[Action]:
        return [Action(Apply.title, reverse("hedging-application-new"), tone="primary")] if self.user.member_id else []


class ApplicationForm(forms.Form):
    account = django_forms.ChoiceField(label=_("Account"))
    entity = forms.TextField(label=_("Non-financial entity"))
    activity = forms.ReasonField(label=_("The commercial activity whose risk is reduced"))
    approval = forms.TextField(label=_("The supervisor's approval"), help_text=_("Its reference and date."))

    def prepare(self) -> None:
        self.offer("account", forms.code_choices(choices.active_account_codes(self.page.user.member_code)))


class Apply(CommandPage):
    roles = roles.BROKERS
    title = _("Apply for a hedging code")
    form_class = ApplicationForm
    submit = _("Send the application")

    def back(self) -> Link:
        return Link(CODES, reverse("hedging-applications"))

    def perform(self, data: dict[str, Any]) -> Done:
        application = operations.apply_for_hedging_code(by=self.user, **data)
        return Done(_("The application awaits the board."), reverse("hedging-application", args=[application.id]))


class AboutApplication(Page):
    roles = roles.BOARD

    @cached_property
    def application(self) -> HedgingApplication:
        return queries.application_of(self.user, self.kwargs["id"])

    def url(self, name: str = "hedging-application") -> str:
        return reverse(name, args=[self.kwargs["id"]])

    def back(self) -> Link:
        return Link(CODES, reverse("hedging-applications"))

    def facts(self) -> Sequence[Fact]:
        application = self.application
        return [
            (_("Status"), columns.badge_html(application.get_status_display(), _TONES.get(application.status, ""))),
            (_("Hedging code"), application.code_id),
            (_("Member"), application.member_id),
            (_("Account"), application.account_id),
            (_("Time"), application.applied_at),
            (_("Non-financial entity"), application.entity),
            (_("The commercial activity whose risk is reduced"), application.activity),
            (_("The supervisor's approval"), application.approval),
            (_("The board's reason"), application.reason),
        ]


class Application(AboutApplication, DetailPage):
    roles = READERS
    live = "member staff"

    def get_title(self) -> str:
        return gettext("Application %(id)s for a hedging code") % {"id": self.application.id}

    def actions(self) -> Sequence[Action]:
        offered = {
            Status.APPLIED.value: [
                Action(Grant.title, self.url("hedging-grant"), tone="primary"),
                Action(Reject.title, self.url("hedging-reject")),
            ],
            Status.GRANTED.value: [Action(Revoke.title, self.url("hedging-revoke"))],
        }
        return offered.get(self.application.status, []) if self.user.role in roles.BOARD else []


class Grant(AboutApplication, CommandPage):
    form_class = forms.ReasonForm
    title = submit = _("Grant a code")

    def perform(self, data: dict[str, Any]) -> Done:
        operations.decide_hedging_application(by=self.user, application_id=self.kwargs["id"], grant=True, **data)
        return Done(_("The code is granted."), self.url())


class Reject(AboutApplication, CommandPage):
    form_class = forms.ReasonForm
    tone = "danger"
    title = submit = _("Reject the application")

    def perform(self, data: dict[str, Any]) -> Done:
        operations.decide_hedging_application(by=self.user, application_id=self.kwargs["id"], grant=False, **data)
        return Done(_("The application is rejected."), self.url())


class Revoke(AboutApplication, CommandPage):
    form_class = forms.ReasonForm
    tone = "danger"
    title = submit = _("Revoke the code")
    lead = _("Trades already made stay exempt. Later ones count against the limit, and the code cannot be restored.")

    def perform(self, data: dict[str, Any]) -> Done:
        operations.revoke_hedging_code(by=self.user, application_id=self.kwargs["id"], **data)
        return Done(_("The code is revoked."), self.url())
