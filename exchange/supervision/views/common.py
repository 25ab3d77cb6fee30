"""What the pages of supervision share."""

from collections.abc import Callable, Iterable
from typing import Any

from django import forms as django_forms
from django.utils.translation import gettext_lazy as _

from exchange.members.models import Member
from exchange.rules.units import MAX_ID
from exchange.sequencer import clock
from exchange.supervision.queries import choices
from exchange.trading.queries import quotes
from exchange.web import columns, forms
from exchange.web.pages import url

Choices = list[tuple[str, str]]


def link_to(url_name: str, attribute: str = "pk") -> Callable[[Any], str | None]:
    def link(row: Any) -> str | None:
        key = columns.read(row, attribute)
        return None if key is None else url(url_name, key)

    return link


def quoted(*markets: str) -> Choices:
    return forms.code_choices(
        quote.instrument.code for quote in quotes(clock.today()) if quote.instrument.market in markets
    )


def member_choices(members: Iterable[Member]) -> Choices:
    return [
        (member.code, member.code if member.name == member.code else f"{member.code} · {member.name}")
        for member in members
    ]


class NumberField(django_forms.IntegerField):
    """The number of an order or a trade."""

    widget = django_forms.TextInput({"inputmode": "numeric", "size": 8})

    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=1, max_value=MAX_ID, **options)


class InstrumentFilter(forms.FilterForm):
    instrument = django_forms.ChoiceField(label=_("Instrument"))
    # Whether to leave out property rights.
    regulated_only = False

    def prepare(self) -> None:
        listed = choices.instruments()
        codes = [instrument.code for instrument in listed if instrument.rules.regulated or not self.regulated_only]
        self.offer("instrument", forms.code_choices(codes))
        if "member" in self.fields:
            if self.page.user.member_id:
                del self.fields["member"]
            else:
                self.offer("member", member_choices(choices.members()))


class MemberFilter(InstrumentFilter):
    """Only the staff get the `member` field."""

    member = django_forms.ChoiceField(label=_("Member"))


TRADE_TERMS = [
    columns.instant(_("Time"), "at", seconds=True),
    columns.code(_("Instrument"), "instrument_id", key="instrument"),
    columns.quantity(_("Quantity"), "quantity", unit="instrument.unit"),
    columns.price(_("Price"), "price_grosze", unit="instrument.unit"),
    columns.money(_("Value"), "value_grosze", wide=True),
    columns.code(_("Buyer"), "buyer_id", key="buyer"),
    columns.code(_("Seller"), "seller_id", key="seller"),
]
