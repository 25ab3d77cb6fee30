"""Instruments' reference prices, bands, sizes and reviews."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.control import queries
from exchange.control.models import BandChange
from exchange.control.operations import instruments
from exchange.control.views import common
from exchange.control.views.common import permitted
from exchange.markets.models import Instrument
from exchange.markets.operations.listing import REVIEW_INTERVAL
from exchange.markets.reference import Reference
from exchange.members import language
from exchange.members.models import MARKET_CHOICES
from exchange.members.roles import BOARD, CONTROL, OVERSIGHT
from exchange.rules.bands import Band
from exchange.rules.calendar import day_of
from exchange.rules.markets import RPM
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money, Quantity, Unit
from exchange.sequencer import clock
from exchange.trading.queries import Quote, quote, quotes
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, Page, url
from exchange.web.tables import DetailPage, ListPage, Table

_NEEDS = {
    "price": queries.without_reference_price,
    "price_review": queries.stale_reference_prices,
    "review": queries.due_for_review,
    "balancing": queries.in_balancing,
}
_LARGEST = _("Largest order")
_SMALLEST = _("Smallest cleared OTC deal")


def band_in_words(exists: bool, width_bp: int | None, edges: Band | None) -> str:
    if not exists:
        return ""
    if width_bp is None:
        return gettext("Lifted")
    width = f"±{language.money(width_bp)}%"
    return (
        f"{width} ({language.money(edges.low_grosze)}\N{EN DASH}{language.money(edges.high_grosze)})"
        if edges
        else width
    )


def static_band(quote: Quote) -> str:
    return band_in_words(quote.instrument.rules.has_static_band, quote.instrument.static_band_bp, quote.static_band)


def dynamic_band(quote: Quote) -> str:
    return band_in_words(quote.instrument.rules.has_dynamic_band, quote.instrument.dynamic_band_bp, quote.dynamic_band)


class InstrumentFilter(forms.FilterForm):
    market = django_forms.ChoiceField(label=_("Market"), choices=MARKET_CHOICES)
    needs = django_forms.ChoiceField(
        label=_("Waiting for"),
        choices=[
            ("price", _("A first reference price")),
            ("price_review", _("A review of the reference price")),
            ("balancing", _("The end of a balancing")),
            ("review", _("Its regular review")),
        ],
    )


class Instruments(ListPage):
    roles = OVERSIGHT
    title = _("Instruments and bands")
    live = "staff"
    filter_form = InstrumentFilter
    columns = [
        common.INSTRUMENT,
        columns.code(_("Market"), "instrument.market", wide=True),
        common.STATE,
        columns.price(_("Reference price"), "instrument.reference_price_grosze"),
        columns.code(_("Static band"), static_band),
        columns.code(_("Dynamic band"), dynamic_band, wide=True),
        columns.quantity(_LARGEST, "instrument.max_quantity", unit="instrument.unit", wide=True),
        columns.day(_("Next review"), "instrument.review_on", wide=True),
    ]

    def rows(self) -> list[Quote]:
        return quotes(clock.today())

    def narrow(self, rows: list[Quote], name: str, value: str) -> list[Quote]:
        if name == "market":
            return [row for row in rows if row.instrument.market == value]
        wanted = set(_NEEDS[value](clock.today()))
        return [row for row in rows if row.instrument in wanted]

    def row_actions(self, row: Quote) -> Sequence[Action]:
        instrument = row.instrument
        if row.balancing_until:
            return [Action(_("See the balancing"), url("balancing", instrument.code), tone="primary")]
        tone = "" if instrument.reference_price_grosze else "primary"
        set_price = Action(_("Set the price"), url("set-reference-price", instrument.code), tone=tone)
        return permitted(self, (BOARD, set_price)) if instrument.rules.has_static_band else []


class AboutInstrument(Page):
    @cached_property
    def quote(self) -> Quote:
        return quote(self.kwargs["code"])

    @property
    def instrument(self) -> Instrument:
        return self.quote.instrument

    def prices(self) -> list[Fact]:
        price = self.instrument.reference_price_grosze
        missing = _("Not set, so no order is taken") if self.instrument.rules.has_static_band else None
        return [
            (_("Reference price"), Money(price) if price else missing),
            (_("Static band"), static_band(self.quote)),
            (_("Dynamic band"), dynamic_band(self.quote)),
        ]


class InstrumentPage(AboutInstrument, DetailPage):
    roles = OVERSIGHT
    live = "staff"

    def get_title(self) -> str:
        return self.instrument.code

    def back(self) -> Link:
        return Link(_("Instruments and bands"), url("control-instruments"))

    def actions(self) -> Sequence[Action]:
        code = self.instrument.code
        offers = []
        if self.instrument.rules.has_static_band:
            offers += [
                (BOARD, Action(_("Set the reference price"), url("set-reference-price", code))),
                (BOARD, Action(_("Change a band"), url("change-band", code))),
                (BOARD, Action(_("Warn of a band change"), url("warn-of-band-change", code))),
            ]
        offers += [
            (BOARD, Action(_("Change the size limit"), url("change-size", code))),
            (BOARD, Action(_("Record a review"), url("review-instrument", code))),
            (CONTROL, Action(_("Suspend"), url("suspend", scope=code), tone="danger")),
        ]
        return permitted(self, *offers) if self.instrument.is_quoted(clock.today()) else []

    def facts(self) -> Sequence[Fact]:
        instrument = self.instrument
        unit = Unit(instrument.unit)
        return [
            (_("Market"), instrument.market),
            (_("Phase"), common.STATE.html(self.quote)),
            *self.prices(),
            (_LARGEST, instrument.max_quantity and Quantity(instrument.max_quantity, unit)),
            (_SMALLEST, instrument.min_cleared_quantity and Quantity(instrument.min_cleared_quantity, unit)),
            (_("Last day"), instrument.last_day),
            (_("Next review"), instrument.review_on),
        ]

    def tables(self) -> Sequence[Table]:
        if not self.instrument.rules.has_static_band:
            return []
        changes = [
            columns.instant(_("Changed at"), "at"),
            columns.choice(_("Band"), "band", BandChange.Band.choices),
            columns.code(_("Width"), lambda change: band_in_words(True, change.width_bp, None)),
            columns.instant(_("Until"), lambda change: change.ended_at or change.until),
            columns.yes_no(_("Extreme conditions"), "extreme", wide=True),
            columns.text(_("Reason"), "reason"),
            columns.text(_("The clearing house's agreement"), "agreement", wide=True),
        ]
        prices = [
            columns.day(_("Day"), "day"),
            columns.price(_("Reference price"), "price_grosze"),
            columns.text(
                _("Set by"), lambda price: gettext("The session") if price.from_session else gettext("The board")
            ),
        ]
        return [
            Table(
                changes,
                queries.band_changes(self.instrument.code),
                _("Changes of bands"),
                "bands",
                empty=_("No band has been changed."),
                page_size=10,
            ),
            Table(prices, queries.reference_prices(self.instrument), _("Reference prices"), "prices", page_size=10),
        ]


class InstrumentCommand(AboutInstrument, CommandPage):
    roles = BOARD

    def back(self) -> Link:
        return Link(self.instrument.code, url("control-instrument", self.instrument.code))

    def facts(self) -> Sequence[Fact]:
        return [(_("Instrument"), self.instrument.code), *self.prices()]

    def perform(self, data: dict[str, Any]) -> Done:
        instruments.change_instrument(by=self.user, code=self.kwargs["code"], **data)
        return Done(Phrase("The terms of %(code)s are saved.", code=self.kwargs["code"]))


class ReferencePriceForm(forms.Form):
    reference_price_grosze = forms.PriceField(
        label=_("Reference price"), help_text=_("To confirm a standing price after its review, save it unchanged.")
    )
    reason = common.PublicReasonField()


class SetReferencePrice(InstrumentCommand):
    title = _("Set the reference price")
    form_class = ReferencePriceForm

    def initial(self) -> dict[str, Any]:
        return {"reference_price_grosze": self.instrument.reference_price_grosze}


class BandForm(forms.Form):
    band = django_forms.ChoiceField(label=_("Band"), choices=BandChange.Band.choices)
    width_bp = forms.PercentField(label=_("New width, either way"), minimum=1, required=False)
    lift = django_forms.BooleanField(label=_("Lift the band instead"), required=False)
    until = forms.MomentField(
        label=_("Until"),
        required=False,
        help_text=_("The band then returns by itself. Leave empty for a lasting change."),
    )
    agreement = forms.ReasonField(
        label=_("The clearing house's agreement"), help_text=_("Who agreed, when and how. It is not published.")
    )
    reason = common.PublicReasonField()

    def prepare(self) -> None:
        if not self.page.instrument.rules.has_dynamic_band:
            self.offer("band", BandChange.Band.choices[:1])

    def clean(self) -> None:
        if "width_bp" in self.cleaned_data and bool(self.cleaned_data["width_bp"]) == self.cleaned_data["lift"]:
            self.add_error("width_bp", gettext("Either enter a width or lift the band."))


class ChangeBand(InstrumentCommand):
    title = _("Change a band")
    form_class = BandForm
    field_names = {"static_band_percent": "band", "dynamic_band_percent": "band"}

    def confirmation(self, data: dict[str, Any]) -> Confirmation | None:
        now = clock.now()
        static = data["band"] == BandChange.Band.STATIC
        if not (static and queries.is_extreme(Reference(), now, self.instrument, data["width_bp"])):
            return None
        warning = _("A session is under way, so this counts as extreme market conditions.")
        if not (warned_at := queries.band_warned_at(self.instrument.code, day_of(now))):
            warning = _(
                "A session is under way, so this counts as extreme market conditions. Members have not been warned, "
                "and will be only as the band changes. To give them time, use “Warn of a band change” first."
            )
        facts: list[Fact] = [
            (_("New width, either way"), band_in_words(True, data["width_bp"], None)),
            (_("Until"), data["until"]),
            (_("Members warned at"), warned_at),
        ]
        return Confirmation(warning, [*self.facts(), *facts])

    def perform(self, data: dict[str, Any]) -> Done:
        terms = {name: data[name] for name in ("until", "agreement", "reason")}
        return super().perform(terms | {f"{data['band']}_band_bp": data["width_bp"]})


class WarningForm(forms.Form):
    expected_at = forms.MomentField(label=_("Expected time of the change"))
    reason = common.PublicReasonField()


class WarnOfBandChange(InstrumentCommand):
    title = _("Warn of a band change")
    form_class = WarningForm
    submit = _("Tell members")
    lead = _("Members learn beforehand that a static band is about to change during a session.")

    def perform(self, data: dict[str, Any]) -> Done:
        instruments.warn_of_band_change(by=self.user, code=self.kwargs["code"], **data)
        return Done(_("Members are told."))


class SizeForm(forms.Form):
    max_quantity = forms.QuantityField(label=_LARGEST, required=False, help_text=_("Leave empty for the market's own."))
    min_cleared_quantity = forms.QuantityField(
        label=_SMALLEST, required=False, help_text=_("Leave empty for any size.")
    )
    reason = common.PublicReasonField()

    def prepare(self) -> None:
        instrument = self.page.instrument
        del self.fields["max_quantity" if instrument.market == RPM else "min_cleared_quantity"]
        for name, field in self.fields.items():
            if isinstance(field, forms.QuantityField):
                field.unit = instrument.unit
                field.initial = getattr(instrument, name)


class ChangeSize(InstrumentCommand):
    title = _("Change the size limit")
    form_class = SizeForm
    lead = _("Orders and deals that are already entered stay as they are.")


class ReviewForm(forms.Form):
    reason = forms.ReasonField(label=_("Findings"))
    review_on = forms.DayField(label=_("Next review"))


class Review(InstrumentCommand):
    title = _("Record a review")
    form_class = ReviewForm

    def initial(self) -> dict[str, Any]:
        return {"review_on": clock.today() + REVIEW_INTERVAL}
