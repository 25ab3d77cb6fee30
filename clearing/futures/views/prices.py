"""The public series calendar and settlement prices, and the board's replacement of a price."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.forms import ChoiceField
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from clearing.futures import labels
from clearing.futures.operations import prices
from clearing.futures.queries import series
from exchange.markets.reference import Reference
from exchange.members import language
from exchange.members.roles import ANYONE, BOARD
from exchange.publication.models import Result
from exchange.publication.queries import restrictions
from exchange.publication.views.figures import CORRECTION
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money, Unit
from exchange.sequencer import clock
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.navigation import Link, user_of
from exchange.web.pages import Action, Fact, Page, day_in_path, url
from exchange.web.tables import DetailPage, ListPage, Table

_CACHE_SECONDS = 30


def price_url(day: date | None, code: str) -> str | None:
    return url("settlement-price", day, code) if day else None


def _public_tabs() -> list[Link]:
    return [
        Link(_("Series calendar"), reverse("futures-series")),
        Link(_("Settlement prices"), reverse("settlement-prices")),
    ]


class SeriesFilter(forms.FilterForm):
    stage = ChoiceField(label=_("Status"), choices=series.Stage.choices)


class SeriesCalendar(ListPage):
    roles = ANYONE
    title = _("Futures series")
    cache_seconds = _CACHE_SECONDS
    lead = _(
        "One contract is 1,000 MWh of PMOZE_A rights. A series expires on the third Thursday of May or November, "
        "and is delivered in the clearing run of the next business day."
    )
    filter_form = SeriesFilter
    columns = [
        columns.code(_("Series"), "code"),
        columns.day(_("Listed from"), "first_day", wide=True),
        columns.day(_("Expiry day"), "last_day"),
        columns.instant(_("Delivery"), "delivery_at", wide=True),
        columns.price(
            _("Settlement price"),
            "settlement_price_grosze",
            unit=Unit.CONTRACT,
            link=lambda row: price_url(row.price_day, row.code),
        ),
        columns.day(_("Set on"), "price_day", wide=True),
        columns.badge(
            _("Status"), "stage", labels=dict(series.Stage.choices), tones={"quoted": "good", "expired": "warn"}
        ),
    ]

    def tabs(self) -> Sequence[Link]:
        return _public_tabs()

    def rows(self) -> list[series.Series]:
        calendar = series.calendar(Reference(), clock.now())
        past = [row for row in reversed(calendar) if row.stage == series.Stage.DELIVERED]
        return [row for row in calendar if row not in past] + past

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        return [row for row in rows if row.stage == value]


class SeriesChoiceFilter(forms.FilterForm):
    instrument = ChoiceField(label=_("Series"))

    def prepare(self) -> None:
        self.offer("instrument", [(listed.code, listed.code) for listed in series.listed(Reference())])


class PriceFilter(SeriesChoiceFilter):
    since = forms.DayField(label=_("From"))
    until = forms.DayField(label=_("To"))


class SettlementPrices(ListPage):
    roles = ANYONE
    title = _("Settlement prices")
    cache_seconds = _CACHE_SECONDS
    lead = _("Set at the close of each futures session. Open a price to see how it was worked out.")
    empty = _("The first settlement prices are set when a futures session closes.")
    filter_form = PriceFilter
    lookups = {"since": "day__gte", "until": "day__lte"}
    ordering = ("-day", "-pk")
    columns = [
        columns.day(_("Day"), "day"),
        columns.code(_("Series"), "instrument_id", key="instrument"),
        columns.price(
            _("Settlement price"),
            "settlement_price_grosze",
            unit=Unit.CONTRACT,
            link=lambda result: price_url(result.day, result.instrument_id),
        ),
        columns.badge(_("Method"), labels.method_of, labels=labels.METHODS, key="settlement_method"),
        columns.quantity(_("Volume"), "volume", unit=Unit.CONTRACT, wide=True),
        replace(CORRECTION, wide=True),
    ]

    def tabs(self) -> Sequence[Link]:
        return _public_tabs()

    def rows(self) -> QuerySet[Result]:
        return series.settlement_prices()


class _PriceBase(Page):
    """A page about the settlement price whose day and series are in the URL."""

    @cached_property
    def versions(self) -> list[Result]:
        return series.versions_of(day_in_path(self.kwargs["day"]), self.kwargs["code"])

    @property
    def name(self) -> str:
        return f"{self.versions[0].instrument_id}, {language.day(self.versions[0].day)}"

    @property
    def url(self) -> str:
        return reverse("settlement-price", args=[self.versions[0].day, self.versions[0].instrument_id])


class SettlementPrice(_PriceBase, DetailPage):
    roles = ANYONE
    cache_seconds = _CACHE_SECONDS
    template_name = "futures/settlement_price.html"

    @cached_property
    def result(self) -> Result:
        version = series.version(self.versions, self.request.GET.get("version"))
        return restrictions.screen(user_of(self.request))(version)

    def get_title(self) -> str:
        return f"{_('Settlement price')}: {self.name}"

    def back(self) -> Link:
        return Link(_("Settlement prices"), reverse("settlement-prices"))

    def actions(self) -> Sequence[Action]:
        user = user_of(self.request)
        if user and user.role in BOARD and clock.now() < series.replaceable_until(Reference(), self.result):
            return [
                Action(
                    _("Replace the price"), url("settlement-price-replace", self.result.day, self.result.instrument_id)
                )
            ]
        return []

    def tables(self) -> Sequence[Table]:
        history = [
            columns.code(
                _("Version"),
                "version",
                link=lambda row: url("settlement-price", row.day, row.instrument_id, version=row.version),
            ),
            columns.instant(_("Published"), "published_at"),
            columns.price(_("Settlement price"), "settlement_price_grosze", unit=Unit.CONTRACT),
            CORRECTION,
        ]
        versions = [Table(history, self.versions, _("Versions"), "versions")] if len(self.versions) > 1 else []
        return [*labels.working_tables(self.result), *versions]

    def context(self) -> dict[str, Any]:
        return {
            "result": self.result,
            "method": labels.METHODS[labels.method_of(self.result)],
            "steps": labels.working_steps(self.result),
            "settings": labels.working_inputs(self.result),
        }


class ReplacementForm(forms.Form):
    price_grosze = forms.PriceField(label=_("New settlement price"), suffix="PLN/MWh")
    reason = forms.ReasonField(help_text=_("The reason is published with the price."))


class ReplacePrice(_PriceBase, CommandPage):
    roles = BOARD
    title = _("Replace the price")
    form_class = ReplacementForm
    submit = _("Replace the price")
    lead = _("For lack of liquidity the board may set another settlement price.")

    def back(self) -> Link:
        return Link(self.name, self.url)

    def facts(self) -> Sequence[Fact]:
        result = self.versions[0]
        return [
            (_("Series"), result.instrument_id),
            (_("Settlement price"), Money(result.settlement_price_grosze or 0)),
            (_("Can be replaced until"), series.replaceable_until(Reference(), result)),
        ]

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        return Confirmation(
            _(
                "The new price is published as a correction and members are told. The bands move at once, "
                "and the next clearing run uses it for margin and delivery."
            ),
            [
                *self.facts()[:2],
                (_("New settlement price"), Money(data["price_grosze"])),
                (_("Reason"), data["reason"]),
            ],
        )

    def perform(self, data: dict[str, Any]) -> Done:
        result = self.versions[0]
        prices.replace_settlement_price(by=self.user, day=result.day, code=result.instrument_id, **data)
        return Done(Phrase("The settlement price is now %(price)s.", price=Money(data["price_grosze"])), self.url)
