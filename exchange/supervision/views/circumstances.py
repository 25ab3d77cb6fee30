"""Exceptional circumstances, in which market makers need not quote."""

from collections.abc import Sequence
from datetime import datetime
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.members import roles
from exchange.rules.markets import REGULATED
from exchange.sequencer import clock
from exchange.supervision.models import Exemption
from exchange.supervision.operations import circumstances as operations
from exchange.supervision.queries import makers as queries
from exchange.supervision.views import makers
from exchange.supervision.views.common import quoted
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, Page
from exchange.web.tables import ListPage

_DECLARERS = roles.BROKERS | roles.CONTROL


def _declare_label(page: Page) -> StrOrPromise:
    if page.user.member_id:
        return _("Give notice of exceptional circumstances")
    return _("Announce exceptional circumstances")


class Circumstances(ListPage):
    roles = makers.READERS
    title = makers.TITLE
    live = "member staff"
    filter_form = makers.MarketFilter
    empty = _("There have been no exceptional circumstances.")
    columns = [
        columns.instant(_("From"), "since"),
        columns.instant(_("To"), "until"),
        columns.code(_("Scope"), lambda row: row.instrument_id or row.market),
        columns.text(_("Market maker"), lambda row: row.member_id or gettext("All")),
        columns.text(_("Reason"), "reason"),
    ]

    @cached_property
    def now(self) -> datetime:
        return clock.now()

    def rows(self) -> QuerySet[Exemption]:
        return queries.exemptions_seen_by(self.user)

    def tabs(self) -> Sequence[Link]:
        return makers.tabs_for(self.user)

    def actions(self) -> Sequence[Action]:
        return [Action(_declare_label(self), reverse("circumstances-new"))] if self.user.role in _DECLARERS else []

    def row_actions(self, row: Exemption) -> Sequence[Action]:
        may_end = self.user.role in _DECLARERS and self.user.member_id in (None, row.member_id)
        running = row.until is None or row.until > self.now
        return [Action(_("End now"), reverse("circumstances-end", args=[row.id]))] if may_end and running else []


class CircumstancesForm(forms.Form):
    market = django_forms.ChoiceField(label=_("Market"), choices=forms.code_choices(REGULATED))
    instrument = django_forms.ChoiceField(label=_("Instrument"), required=False)
    until = forms.MomentField(label=_("To"), required=False, help_text=_("If empty, until further notice."))
    reason = forms.ReasonField()

    def prepare(self) -> None:
        self.offer("instrument", [("", _("All")), *quoted(*REGULATED)])


class CircumstancesCommand(CommandPage):
    roles = _DECLARERS

    def back(self) -> Link:
        return Link(_("Exceptional circumstances"), reverse("circumstances"))


class Declare(CircumstancesCommand):
    form_class = CircumstancesForm
    lead = _("They count from now on, and their time is left out of compliance reports.")

    def get_title(self) -> StrOrPromise:
        return _declare_label(self)

    def perform(self, data: dict[str, Any]) -> Done:
        operations.declare_circumstances(by=self.user, **data)
        return Done(_("The exceptional circumstances are recorded."), reverse("circumstances"))


class End(CircumstancesCommand):
    title = _("End exceptional circumstances")
    submit = _("End now")
    form_class = forms.ReasonForm

    def facts(self) -> Sequence[Fact]:
        exemption = queries.exemption_of(self.user, self.kwargs["id"])
        return [(_("Market"), exemption.market), (_("Reason"), exemption.reason)]

    def perform(self, data: dict[str, Any]) -> Done:
        operations.end_circumstances(by=self.user, exemption_id=self.kwargs["id"], **data)
        return Done(_("The duty to quote holds again."), reverse("circumstances"))
