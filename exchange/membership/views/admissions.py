"""Requests for admission, a market's checklist, and the decisions on it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.members import roles
from exchange.members.models import MARKET_CHOICES
from exchange.members.roles import Role
from exchange.membership import access, checklists, forms, labels, queries
from exchange.membership.checklists import Item, Progress, Requirement
from exchange.membership.models import Checklist
from exchange.membership.operations import admissions
from exchange.membership.views.common import LIVE, Decision, OfMember, Searchable, SearchFilter, member_url
from exchange.rules.refusal import Phrase, Refusal
from exchange.web import columns
from exchange.web.commands import Done
from exchange.web.forms import Form
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, url
from exchange.web.tables import DetailPage, Table

_ITEM_STATES = {
    "met": pgettext_lazy("requirement", "Met"),
    "missing": pgettext_lazy("requirement", "Missing"),
    "not_needed": pgettext_lazy("requirement", "Not needed"),
}


class RequestFilter(SearchFilter):
    market = django_forms.ChoiceField(label=_("Market"), choices=MARKET_CHOICES)


class Requests(Searchable):
    roles = access.CHECKLIST_READERS & roles.STAFF
    title = _("Requests for admission")
    empty = _("No request for admission is waiting for you.")
    filter_form = RequestFilter
    searched = ("member__code", "member__name")
    ordering = ("id",)
    columns = [
        columns.code(_("Member code"), "member_id", link=lambda row: member_url(row.member_id), key="member"),
        columns.text(_("Name of the firm"), "member.name"),
        columns.code(_("Market"), "market"),
        columns.instant(pgettext_lazy("application", "Received"), "opened_at", wide=True),
    ]

    def rows(self) -> QuerySet[Checklist]:
        return queries.open_checklists(self.user)

    def row_actions(self, row: Checklist) -> Sequence[Action]:
        return [Action(_("Checklist"), reverse("checklist", args=[row.member_id, row.market]))]


class OfMarket(OfMember):
    @cached_property
    def progress(self) -> Progress:
        return queries.progress(self.member, queries.market(self.kwargs["market"]))

    def url(self, name: str, *more: str) -> str:
        return reverse(name, args=[self.member.code, self.progress.market, *more])


class ChecklistPage(OfMarket, DetailPage):
    roles = access.CHECKLIST_READERS
    live = LIVE

    def get_title(self) -> StrOrPromise:
        return gettext("Admission to %(market)s") % {"market": self.progress.market}

    def facts(self) -> Sequence[Fact]:
        progress = self.progress
        return [
            (_("Member"), self.member.name),
            (_("Market"), labels.MARKET_NAMES[progress.market]),
            (
                _("Status"),
                columns.badge_html(
                    labels.ADMISSION_STATES[progress.state], labels.ADMISSION_TONES.get(progress.state, "")
                ),
            ),
            (_("Requirements missing"), len(progress.missing)),
        ]

    def actions(self) -> Sequence[Action]:
        progress = self.progress
        offered = []
        if self.user.role == Role.BOARD:
            if progress.admitted:
                return [Action(Revoke.submit, self.url("admission-revoke"), tone="danger")]
            if not progress.missing:
                offered.append(Action(Admit.submit, self.url("admission-admit"), tone="primary"))
            if progress.opened:
                offered.append(Action(Decline.submit, self.url("admission-decline")))
        if progress.state == "none" and access.manages_member(self.user, self.member):
            tone = "" if offered else "primary"
            offered.append(Action(Request.submit, self.url("admission-request"), post=True, tone=tone))
        return offered

    def _item_actions(self, item: Item) -> Sequence[Action]:
        if item.confirmed_by == self.user.role:
            label, name = (Unconfirm.submit, "admission-unconfirm") if item.met else (_("Confirm"), "admission-confirm")
            return [Action(label, self.url(name, item.requirement))]
        if item.met or item.confirmed_by or self.user.role != Role.BOARD:
            return []
        if item.requirement == Requirement.LEI:
            return [Action(_("Change the details"), reverse("member-change", args=[self.member.code]))]
        if item.requirement == Requirement.SUPERVISING_BROKER:
            return [Action(_("Invite a user"), url("member-invite", self.member.code, role=Role.SUPERVISING_BROKER))]
        return [Action(_("Users"), url("users", member=self.member.code))]

    def tables(self) -> Sequence[Table]:
        item_columns = [
            columns.text(_("Requirement"), "requirement.label"),
            columns.badge(_("Status"), "state", labels=_ITEM_STATES, tones={"met": "good", "missing": "bad"}),
            columns.text(
                _("Who confirms"), lambda item: item.confirmed_by and Role(item.confirmed_by).label, wide=True
            ),
            columns.text(_("Evidence"), "note"),
            columns.instant(_("Confirmed on"), "confirmed_at", wide=True),
        ]
        return [
            Table(item_columns, self.progress.items, _("Checklist"), row_actions=self._item_actions, exportable=False)
        ]


class MarketDecision(OfMarket, Decision):
    roles = roles.BOARD

    def back(self) -> Link:
        return Link(_("Checklist"), self.url("checklist"))

    def facts(self) -> Sequence[Fact]:
        return [(_("Member"), self.member.name), (_("Market"), labels.MARKET_NAMES[self.progress.market])]


class Request(MarketDecision):
    roles = access.MEMBER_MANAGERS
    submit = _("Ask for admission")
    form_class = Form

    def perform(self, data: dict[str, Any]) -> Done:
        admissions.request_admission(by=self.user, **self.kwargs)
        return Done(_("The request has gone to the board."))


class RequirementDecision(MarketDecision):
    roles = access.CONFIRMERS

    def facts(self) -> Sequence[Fact]:
        if (requirement := self.kwargs["requirement"]) not in checklists.CONFIRMED_BY:
            raise Refusal("not_found", "There is no such record.")
        access.require(self.user.role == checklists.CONFIRMED_BY[requirement])
        return [*super().facts(), (_("Requirement"), Requirement(requirement).label)]


class Confirm(RequirementDecision):
    title = _("Confirm a requirement")
    submit = _("Confirm")
    form_class = forms.EvidenceForm

    def perform(self, data: dict[str, Any]) -> Done:
        admissions.confirm_requirement(by=self.user, **self.kwargs, **data)
        return Done(_("The requirement is confirmed."))


class Unconfirm(RequirementDecision):
    submit = _("Withdraw the confirmation")
    tone = "danger"

    def perform(self, data: dict[str, Any]) -> Done:
        admissions.withdraw_confirmation(by=self.user, **self.kwargs, **data)
        return Done(_("The confirmation is withdrawn."))


class Admit(MarketDecision):
    submit = _("Admit")

    def perform(self, data: dict[str, Any]) -> Done:
        admissions.admit(by=self.user, **self.kwargs, **data)
        return Done(
            Phrase("%(member)s is admitted to %(market)s.", member=self.member.name, market=self.progress.market)
        )


class Decline(MarketDecision):
    submit = _("Decline admission")
    tone = "danger"
    warning = _("The firm will be told the reason. What was confirmed so far is cleared.")

    def perform(self, data: dict[str, Any]) -> Done:
        admissions.decline(by=self.user, **self.kwargs, **data)
        return Done(_("Admission is declined."))


class Revoke(MarketDecision):
    submit = _("Revoke the admission")
    tone = "danger"
    warning = _(
        "The member's orders on this market will be removed at once. Its trades and positions stand. "
        "A new admission needs a new checklist."
    )

    def facts(self) -> Sequence[Fact]:
        orders = queries.count_live_orders(self.member.code, market=self.progress.market)
        return [*super().facts(), (_("Orders now live"), orders)]

    def perform(self, data: dict[str, Any]) -> Done:
        admissions.revoke(by=self.user, **self.kwargs, **data)
        return Done(_("The admission is revoked."))
