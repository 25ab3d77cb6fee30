"""The filters that the register's lists share."""

from django.forms import ChoiceField
from django.utils.translation import gettext_lazy as _

from exchange.web import forms
from registry import queries
from registry.models.ledger import NUMBER_LENGTH

LOOKUPS = {
    "certificate": "certificate__number__icontains",
    "instrument": "certificate__instrument",
    "account": "account__code__iexact",
}


class RightsFilter(forms.FilterForm):
    certificate = forms.TextField(label=_("Certificate"), max_length=NUMBER_LENGTH)
    instrument = ChoiceField(label=_("Instrument"))
    account = forms.TextField(label=_("Account"))

    def prepare(self) -> None:
        self.offer("instrument", forms.code_choices(queries.instrument_codes()))
