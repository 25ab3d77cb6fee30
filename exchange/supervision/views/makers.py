"""Market makers' agreements and compliance."""

from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.members import language, roles
from exchange.members.models import CODE_LENGTH, User, validate_code
from exchange.rules.markets import REGULATED
from exchange.rules.units import scaled
from exchange.supervision.models import Agreement, ComplianceReport
from exchange.supervision.operations import makers as operations
from exchange.supervision.queries import choices
from exchange.supervision.queries import makers as queries
from exchange.supervision.views.common import MemberFilter, link_to, member_choices, quoted
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, Page, url
from exchange.web.tables import DetailPage, ListPage, Table

READERS = roles.BROKERS | roles.OVERSIGHT
TITLE = _("Market making")
_STATUSES = dict(Agreement.Status.choices)
_VERDICTS = dict(ComplianceReport.Verdict.choices)
_TONES = {"unconfirmed": "warn", "confirmed": "info", "active": "good", "met": "good", "missed": "bad"}
_INSTRUMENTS = columns.text(_("Instruments"), lambda agreement: ", ".join(agreement.instrument_codes))


def tabs_for(user: User) -> list[Link]:
    links = [
        Link(_("Agreements"), reverse("maker-agreements")),
        Link(_("Compliance"), reverse("maker-compliance")),
        Link(_("Exceptional circumstances"), reverse("circumstances")),
    ]
    return links if user.role in READERS else []


def _duration_column(label: Any, name: str) -> columns.Column:
    return columns.code(label, lambda report: str(getattr(report, name) // _SECOND * _SECOND), key=name, wide=True)


_SECOND = timedelta(seconds=1)
_MEASURES = [
    columns.code(_("Instrument"), "instrument_id", key="instrument"),
    _duration_column(_("Time obliged"), "obliged"),
    _duration_column(_("Time exempt"), "exempt"),
    _duration_column(_("Time quoted"), "quoted"),
    columns.percent(_("Share quoted"), "presence_bp"),
    columns.percent(_("Share agreed"), "agreement.min_presence_bp"),
    columns.badge(_("Result"), "verdict", labels=_VERDICTS, tones=_TONES),
]


class MarketFilter(forms.FilterForm):
    market = django_forms.ChoiceField(label=_("Market"), choices=forms.code_choices(REGULATED))


class PublicList(ListPage):
    roles = roles.ANYONE
    title = _("Market makers")
    filter_form = MarketFilter
    lead = _("Members that have undertaken to keep both buy and sell orders in the book.")
    empty = _("No market maker's agreement has come into force yet.")
    columns = [
        columns.text(_("Market maker"), "member.name", key="name"),
        columns.code(_("Market"), "market"),
        _INSTRUMENTS,
        columns.instant(_("From"), "started_at"),
        columns.instant(_("To"), "ended_at"),
        columns.badge(_("Status"), "status", labels=_STATUSES, tones=_TONES),
    ]

    def rows(self) -> QuerySet[Agreement]:
        return queries.public_agreements()


class AgreementFilter(MarketFilter):
    status = django_forms.ChoiceField(label=_("Status"), choices=Agreement.Status.choices)


class Agreements(ListPage):
    roles = READERS | roles.CLEARING
    title = TITLE
    live = "member staff"
    filter_form = AgreementFilter
    empty = _("There are no market maker's agreements. The board records them.")
    columns = [
        columns.code(_("No."), "id", link=link_to("maker-agreement")),
        columns.code(_("Member"), "member_id", key="member"),
        columns.code(_("Account"), "account_id", key="account", wide=True),
        _INSTRUMENTS,
        columns.number(_("Least volume"), "min_quantity", wide=True),
        columns.percent(_("Widest spread"), "max_spread_bp", wide=True),
        columns.percent(_("Share agreed"), "min_presence_bp", wide=True),
        columns.day(_("First day"), "first_day", wide=True),
        columns.badge(_("Status"), "status", labels=_STATUSES, tones=_TONES),
    ]

    def rows(self) -> QuerySet[Agreement]:
        return queries.agreements_seen_by(self.user)

    def tabs(self) -> Sequence[Link]:
        return tabs_for(self.user)

    def actions(self) -> Sequence[Action]:
        board = self.user.role in roles.BOARD
        return [Action(Conclude.title, reverse("maker-agreement-new"), tone="primary")] if board else []


class ReportFilter(MemberFilter):
    regulated_only = True
    verdict = django_forms.ChoiceField(label=_("Result"), choices=ComplianceReport.Verdict.choices)
    since = forms.DayField(label=_("From"))
    until = forms.DayField(label=_("To"))


class Compliance(ListPage):
    roles = READERS
    title = TITLE
    live = "member staff"
    filter_form = ReportFilter
    lookups = {"member": "agreement__member", "since": "day__gte", "until": "day__lte"}
    empty = _("A report appears here at the close of each session that had a market maker.")
    columns = [
        columns.day(_("Day"), "day"),
        columns.code(_("Member"), "agreement.member_id", key="member", link=link_to("maker-agreement", "agreement_id")),
        *_MEASURES,
    ]

    def rows(self) -> QuerySet[ComplianceReport]:
        return queries.reports_seen_by(self.user)

    def tabs(self) -> Sequence[Link]:
        return tabs_for(self.user)


class AboutAgreement(Page):
    roles = READERS | roles.CLEARING

    @cached_property
    def agreement(self) -> Agreement:
        return queries.agreement_of(self.user, self.kwargs["id"])

    @property
    def name(self) -> str:
        return gettext("Market maker's agreement %(id)s") % {"id": self.agreement.id}

    def url(self, name: str = "maker-agreement") -> str:
        return reverse(name, args=[self.kwargs["id"]])

    def back(self) -> Link:
        return Link(self.name, self.url())

    def facts(self) -> Sequence[Fact]:
        agreement = self.agreement
        return [
            (_("Status"), columns.badge_html(_STATUSES[agreement.status], _TONES.get(agreement.status, ""))),
            (_("Member"), agreement.member.name),
            (_("Account"), agreement.account_id),
            (_("Instruments"), ", ".join(agreement.instrument_codes)),
            (_("Least volume"), language.number(agreement.min_quantity)),
            (_("Widest spread"), f"{language.number(scaled(agreement.max_spread_bp, 2))}%"),
            (_("Share agreed"), f"{language.number(scaled(agreement.min_presence_bp, 2))}%"),
            (_("First day"), agreement.first_day),
            (_("Last day"), agreement.last_day),
            (_("Account confirmed"), agreement.confirmed_at),
        ]


class AgreementPage(AboutAgreement, DetailPage):
    # Not live: today's figures are measured from the session's whole journal each time.

    def get_title(self) -> str:
        return self.name

    def back(self) -> Link:
        return Link(TITLE, reverse("maker-agreements"))

    def actions(self) -> Sequence[Action]:
        status = self.agreement.status
        role = self.user.role
        if status == Agreement.Status.UNCONFIRMED and role in roles.CLEARING:
            return [Action(Confirm.title, self.url("maker-agreement-confirm"), tone="primary")]
        if status != Agreement.Status.ENDED and role in roles.BOARD:
            return [Action(End.title, self.url("maker-agreement-end"))]
        if status == Agreement.Status.ACTIVE and role in roles.BROKERS:
            notice = url("circumstances-new", market=self.agreement.market)
            return [Action(_("Give notice of exceptional circumstances"), notice)]
        return []

    def tables(self) -> Sequence[Table]:
        if self.user.role not in READERS:
            return []
        past = Table(
            [columns.day(_("Day"), "day"), *_MEASURES],
            queries.reports_of(self.agreement),
            title=_("Compliance"),
            empty=Compliance.empty,
        )
        today = queries.measured_so_far(self.agreement)
        running = Table(_MEASURES, today, title=_("Today's session so far"), name="today", exportable=False)
        return [running, past] if today else [past]


class AgreementForm(forms.Form):
    member = django_forms.ChoiceField(label=_("Member"))
    account = forms.TextField(
        label=_("Market maker's account"),
        max_length=CODE_LENGTH,
        validators=[validate_code],
        help_text=_("A code for a new account, or the member's existing market maker's account."),
    )
    instruments = django_forms.MultipleChoiceField(label=_("Instruments"), widget=django_forms.CheckboxSelectMultiple)
    min_quantity = forms.ScaledField(label=_("Least volume"), help_text=_("Allowances or contracts, on each side."))
    max_spread_bp = forms.PercentField(label=_("Widest spread"), minimum=1, help_text=_("Relative to the midpoint."))
    min_presence_bp = forms.PercentField(label=_("Share of each session to quote"), minimum=1)
    first_day = forms.DayField(label=_("First day"), required=False, help_text=_("If empty, today."))
    reason = forms.ReasonField(label=_("The board's resolution"))

    def prepare(self) -> None:
        admitted = member_choices(choices.members_admitted_to(REGULATED))
        self.offer("member", [("", _("Choose…")), *admitted])
        self.offer("instruments", quoted(*REGULATED))


class Conclude(CommandPage):
    roles = roles.BOARD
    title = _("Record an agreement")
    form_class = AgreementForm
    lead = _("It comes into force, and is announced, once the clearing house has confirmed the separate account.")

    def back(self) -> Link:
        return Link(TITLE, reverse("maker-agreements"))

    def perform(self, data: dict[str, Any]) -> Done:
        agreement = operations.conclude_agreement(by=self.user, **data)
        return Done(_("The agreement awaits the clearing house."), reverse("maker-agreement", args=[agreement.id]))


class Confirm(AboutAgreement, CommandPage):
    roles = roles.CLEARING
    title = submit = _("Confirm the account")

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        return Confirmation(_("The account will take orders, and the agreement will start on its first day."))

    def perform(self, data: dict[str, Any]) -> Done:
        operations.confirm_account(by=self.user, agreement_id=self.kwargs["id"])
        return Done(_("The account is confirmed."), self.url())


class EndForm(forms.ReasonForm):
    last_day = forms.DayField(label=_("Last day"), required=False, help_text=_("If empty, the agreement ends at once."))
    field_order = ["last_day"]


class End(AboutAgreement, CommandPage):
    roles = roles.BOARD
    form_class = EndForm
    tone = "danger"
    title = submit = _("End the agreement")
    lead = _("The end is announced and notified to KNF. An agreement that has ended cannot be restored.")

    def perform(self, data: dict[str, Any]) -> Done:
        operations.end_agreement(by=self.user, agreement_id=self.kwargs["id"], **data)
        return Done(_("The end of the agreement is recorded."), self.url())
