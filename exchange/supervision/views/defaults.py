"""A broker's defaults for the regulatory fields."""

from typing import Any

from django import forms as django_forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.members import roles
from exchange.supervision.operations.defaults import save_order_defaults
from exchange.trading import particulars
from exchange.trading.labels import PARTICULARS
from exchange.trading.models.particulars import PARTICULAR_LENGTH
from exchange.web import forms
from exchange.web.commands import CommandPage, Done

_PERSON = _("A person's or an algorithm's identifier. If empty, your e-mail address.")


def _field(label: Any, help_text: Any = "") -> forms.TextField:
    return forms.TextField(label=label, max_length=PARTICULAR_LENGTH, required=False, help_text=help_text)


class DefaultsForm(forms.Form):
    client = _field(PARTICULARS["client"], _("An LEI or a national identifier. If empty, the order's account."))
    non_executing_broker = _field(PARTICULARS["non_executing_broker"])
    investment_decision = _field(PARTICULARS["investment_decision"], _PERSON)
    execution = _field(PARTICULARS["execution"], _PERSON)
    hedging_code = django_forms.ChoiceField(
        label=PARTICULARS["hedging_code"],
        required=False,
        help_text=_("It marks only orders on the account named beside it."),
    )

    def prepare(self) -> None:
        codes = particulars.hedging_codes_of(self.page.user.member_code)
        self.offer(
            "hedging_code", [("", "\N{EN DASH}"), *((one.code, f"{one.code} · {one.account_id}") for one in codes)]
        )


class OrderDefaults(CommandPage):
    roles, title, form_class = roles.BROKERS, _("Regulatory fields of orders"), DefaultsForm
    lead = _("Your RIF and RTPM orders carry these unless you state otherwise. Orders already placed do not change.")

    def initial(self) -> dict[str, Any]:
        return particulars.defaults_of(self.user)

    def perform(self, data: dict[str, Any]) -> Done:
        save_order_defaults(by=self.user, **data)
        return Done(_("Your defaults are saved."), reverse("order-defaults"))
