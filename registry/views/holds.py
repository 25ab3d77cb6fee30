"""What the pages of blocks and of seizures share."""

from functools import cached_property
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.members import language
from exchange.rules.cover import Stock
from exchange.rules.refusal import Phrase
from exchange.rules.units import Quantity, Unit
from exchange.trading.queries import stocks_of
from exchange.web import forms
from exchange.web.commands import CommandPage, Confirmation
from exchange.web.navigation import Link
from exchange.web.pages import Fact
from registry import labels, queries
from registry.models import Holding
from registry.operations import holds


class RightsForm(forms.Form):
    """A quantity in the unit of the page's certificate."""

    quantity = forms.QuantityField(label=_("Quantity"))

    def prepare(self) -> None:
        field = self.fields["quantity"]
        assert isinstance(field, forms.QuantityField)
        field.unit = self.page.unit


class OnHolding(CommandPage):
    """A command that blocks or seizes part of the holding in the URL."""

    @cached_property
    def holding(self) -> Holding:
        return queries.holding_of(self.user.member_id, self.kwargs["id"])

    @property
    def stock(self) -> Stock:
        """The account's cover in the holding's instrument."""
        account = self.holding.account_id
        return stocks_of([account], self.holding.certificate.instrument_id)[account]

    @property
    def unit(self) -> Unit:
        return Unit(self.holding.certificate.instrument.unit)

    def back(self) -> Link:
        return Link(_("Holdings"), reverse("holdings"))

    def facts(self) -> list[Fact]:
        return [
            (_("Certificate"), self.holding.certificate.number),
            (_("Instrument"), self.holding.certificate.instrument_id),
            (_("Account"), self.holding.account_id),
            (labels.FREE, Quantity(self.holding.free, self.unit)),
        ]

    def confirmation_for(self, warning: Phrase, quantity: int) -> Confirmation:
        holds.require_free(self.holding.account_id, self.holding.certificate, quantity)
        amount = [(_("Quantity"), Quantity(quantity, self.unit)), (_("Number of rights"), language.number(quantity))]
        return Confirmation(warning, [*amount, *self.facts()])

    def command_arguments(self) -> dict[str, Any]:
        return {"by": self.user, "account": self.holding.account_id, "certificate": self.holding.certificate.number}


class ReleaseForm(forms.Form):
    reason = forms.ReasonField(help_text=_("The holder will see it."))
