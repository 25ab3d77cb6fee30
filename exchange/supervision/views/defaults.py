"""A broker's defaults for the regulatory fields."""

from typing import Any

from django import forms as django_forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.members import roles
from exchange.supervision.operations.defaults import save_order_defaults
from exchange.trading.labels import REGULATORY_FIELDS
from exchange.trading.models.regulatory_fields import REGULATORY_FIELD_LENGTH
from exchange.trading.queries import regulatory_fields
from exchange.web import forms
from exchange.web.commands import CommandPage, Done

_PERSON = _("A person's or an algorithm's identifier. If empty, your e-mail address.")


def _field(label: Any, help_text: Any = "") -> forms.TextField:
    return forms.TextField(label=label, max_length=REGULATORY_FIELD_LENGTH, required=False, help_text=help_text)


class DefaultsForm(forms.Form):
    client = _field(REGULATORY_FIELDS["client"], _("An LEI or a national identifier. If empty, the order's account."))
    non_executing_broker = _field(REGULATORY_FIELDS["non_executing_broker"])
    investment_decision = _field(REGULATORY_FIELDS["investment_decision"], _PERSON)
    execution = _field(REGULATORY_FIELDS["execution"], _PERSON)
    hedging_code = django_forms.ChoiceField(
        label=REGULATORY_FIELDS["hedging_code"],
        required=False,
        help_text=_("It marks only orders on the account named beside it."),
    )

    def prepare(self) -> None:
        codes = regulatory_fields.hedging_codes_of(self.page.user.member_code)
        self.offer(
            "hedging_code",
            [("", "\N{EN DASH}"), *((hedging.code, f"{hedging.code} · {hedging.account_id}") for hedging in codes)],
        )


class OrderDefaults(CommandPage):
    roles = roles.BROKERS
    title = _("Regulatory fields of orders")
    form_class = DefaultsForm
    lead = _("Your RIF and RTPM orders carry these unless you state otherwise. Orders already placed do not change.")

    def initial(self) -> dict[str, Any]:
        return regulatory_fields.defaults_of(self.user)

    def perform(self, data: dict[str, Any]) -> Done:
        save_order_defaults(by=self.user, **data)
        return Done(_("Your defaults are saved."), reverse("order-defaults"))
