"""Seizures and their release."""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.forms import ChoiceField
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from exchange.members import roles
from exchange.rules.refusal import Phrase
from exchange.rules.units import Quantity
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact
from exchange.web.tables import ListPage
from registry import labels, queries
from registry.access import READERS
from registry.models import Seizure
from registry.operations import seizures
from registry.views.filters import LOOKUPS, RightsFilter
from registry.views.holds import OnHolding, ReleaseForm, RightsForm


class SeizureFilter(RightsFilter):
    status = ChoiceField(label=_("Status"), choices=Seizure.Status.choices)


class Seizures(ListPage):
    roles = READERS
    title = _("Seizures")
    live = "member staff"
    lead = _("Rights seized on an authority's order. In the holdings they count as blocked.")
    filter_form = SeizureFilter
    lookups = LOOKUPS
    empty = _("No rights have been seized.")
    columns = [
        columns.code(_("No."), "id", wide=True),
        columns.instant(_("Time"), "made_at", wide=True),
        columns.code(_("Account"), "account_id", key="account", wide=True),
        columns.text(_("Certificate"), "certificate.number", key="certificate"),
        columns.quantity(_("Quantity"), "quantity", unit=labels.UNIT),
        columns.badge(_("Status"), "status", labels=dict(Seizure.Status.choices), tones={"seized": "bad"}),
        columns.text(_("Grounds"), "reason"),
        columns.text(_("Reason for the release"), "release_reason", wide=True),
    ]

    def rows(self) -> QuerySet[Seizure]:
        return queries.seizures_seen_by(self.user)

    def actions(self) -> list[Action]:
        return [Action(_("Choose rights to seize"), reverse("holdings"))] if self.user.role in roles.REGISTRAR else []

    def row_actions(self, row: Seizure) -> list[Action]:
        possible = self.user.role in roles.REGISTRAR and row.status == Seizure.Status.SEIZED
        return (
            [Action(pgettext_lazy("seizure", "Release"), reverse("seizure-release", args=[row.id]))] if possible else []
        )


class SeizureForm(RightsForm):
    reason = forms.ReasonField(label=_("Grounds"), help_text=_("The authority and the reference of its order."))


class NewSeizure(OnHolding):
    roles = roles.REGISTRAR
    title = _("Seize rights")
    submit = _("Seize")
    tone = "danger"
    form_class = SeizureForm

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        warning = Phrase("These rights will not trade until you release them.")
        if (promised := data["quantity"] - max(0, self.stock.available)) > 0:
            warning = Phrase(
                "Already promised to others: %(promised)s. Sell orders that lose their cover will be removed, "
                "and unsettled sales may be suspended.",
                promised=Quantity(promised, self.unit),
            )
        return self.confirmation_for(warning, data["quantity"])

    def perform(self, data: dict[str, Any]) -> Done:
        seizure = seizures.seize_rights(**self.command_arguments(), **data)
        return Done(
            Phrase("Rights on account %(account)s have been seized", account=seizure.account_id), reverse("seizures")
        )


class ReleaseSeizure(CommandPage):
    roles = roles.REGISTRAR
    title = _("Release a seizure")
    submit = pgettext_lazy("seizure", "Release")
    lead = _("The rights can be sold again at once.")
    form_class = ReleaseForm

    @cached_property
    def seizure(self) -> Seizure:
        return queries.seizure_seen_by(self.user, self.kwargs["id"])

    def back(self) -> Link:
        return Link(Seizures.title, reverse("seizures"))

    def facts(self) -> list[Fact]:
        return [
            (_("Account"), self.seizure.account_id),
            (_("Certificate"), self.seizure.certificate.number),
            (_("Quantity"), self.seizure.amount),
            (_("Grounds"), self.seizure.reason),
        ]

    def perform(self, data: dict[str, Any]) -> Done:
        seizures.release_seizure(by=self.user, seizure_id=self.seizure.id, **data)
        return Done(Phrase("Seizure %(id)s is released", id=self.seizure.id))
