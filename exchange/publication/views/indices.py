"""The list of indices, and each one's history and means."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.dates import MONTHS
from django.utils.html import format_html
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from exchange.members import language
from exchange.publication import labels, queries
from exchange.publication.models import Result, Segment
from exchange.publication.queries import history
from exchange.publication.views import figures
from exchange.publication.views.base import PublicPage, day_url, index_url
from exchange.rules.calendar import DAY
from exchange.rules.markets import OTC, RTPM
from exchange.rules.refusal import Refusal
from exchange.rules.units import Unit
from exchange.sequencer import clock
from exchange.web import charts, columns, forms
from exchange.web.columns import Column
from exchange.web.navigation import Link
from exchange.web.pages import Action
from exchange.web.tables import DetailPage, Table

# Each preset range's label and its length in days. None is the whole history.
_RANGES = {
    "1m": (_("1 month"), 31),
    "3m": (_("3 months"), 92),
    "1y": (_("1 year"), 366),
    "5y": (_("5 years"), 1827),
    "all": (pgettext_lazy("range of a chart", "All"), None),
}
_DEFAULT_RANGE = "3m"


def summary_columns(group: str = "") -> list[Column]:
    unit = "series.instrument.unit"
    price_label = {RTPM: _("Settlement price"), OTC: _("Index value")}.get(group, _("Latest value"))
    price = columns.price(price_label, "result.price_grosze", unit=unit, key="price")
    return [
        columns.code(
            _("Series") if group == RTPM else _("Index"),
            "series.name",
            key="name",
            link=lambda row: index_url(row.series.name),
        ),
        figures.with_badge(price, lambda row: row.result),
        figures.change(lambda row: row.change_bp),
        columns.day(_("Date"), "result.day", key="date", link=lambda row: day_url(row.result.day)),
        columns.quantity(_("Volume"), lambda row: (row.result and row.result.volume) or None, unit=unit, wide=True),
    ]


def describe(series: history.Series) -> str:
    goods = labels.goods(series.instrument.code)
    if not series.instrument.index_name:
        return goods
    return f"{goods} · {series.instrument.code} · {labels.SEGMENTS[Segment(series.segment)]}"


class Indices(PublicPage, DetailPage):
    template_name = "publication/indices.html"
    title = _("Indices")
    lead = _("An index is the volume-weighted mean price of a day's trades. A day without trades has none.")

    def tables(self) -> list[Table]:
        today = clock.today()
        summaries = history.index_summaries()
        listed = [summary for summary in summaries if summary.result or summary.series.instrument.is_quoted(today)]
        listed.sort(key=lambda summary: (not summary.series.instrument.is_quoted(today), not summary.result))
        more = [
            columns.text(
                _("Price unit"), lambda row: language.price_unit_name(row.series.instrument.unit), export_only=True
            ),
            columns.text(_("Description"), lambda row: describe(row.series), wide=True),
        ]
        return [Table([*summary_columns(), *more], listed)]


class RangeForm(forms.FilterForm):
    since = forms.DayField(label=_("From"))
    until = forms.DayField(label=_("To"))

    def clean(self) -> dict[str, Any]:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and since > until:
            self.add_error("until", gettext("The range cannot end before it starts."))
        return self.cleaned_data


def _period_url(name: str, mean: history.Mean, period: history.Period) -> str:
    following = (mean.starts + timedelta(days=31 if period == "month" else 366)).replace(day=1)
    return f"{index_url(name)}?since={mean.starts}&until={following - DAY}"


class IndexHistory(PublicPage, DetailPage):
    template_name = "publication/index.html"

    @cached_property
    def series(self) -> history.Series:
        return history.series_named(self.kwargs["name"])

    @cached_property
    def latest(self) -> Result | None:
        return self.series.latest()

    @cached_property
    def form(self) -> RangeForm:
        return RangeForm(self.request.GET)

    @cached_property
    def preset(self) -> str | None:
        """The named range in force, unless dates were typed."""
        if self.form.is_valid() and any(self.form.cleaned_data.values()):
            return None
        requested = self.request.GET.get("range", "")
        return requested if requested in _RANGES else _DEFAULT_RANGE

    @cached_property
    def span(self) -> tuple[date | None, date | None]:
        if self.preset is None:
            return self.form.cleaned_data["since"], self.form.cleaned_data["until"]
        # Counted from the latest value, so that an index that is seldom or no longer set still has a chart.
        length = _RANGES[self.preset][1]
        return (self.latest.day - timedelta(days=length) if self.latest and length else None), None

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if self.form.errors and any(name.endswith("export") for name in request.GET):
            raise Refusal("invalid", "Correct the filters before exporting.")
        return super().get(request, *args, **kwargs)

    def get_title(self) -> str:
        return self.series.name

    def get_lead(self) -> str:
        return describe(self.series)

    def back(self) -> Link:
        return Link(Indices.title, reverse("indices"))

    def actions(self) -> list[Action]:
        instrument = self.series.instrument
        actions = []
        if instrument.rules.regulated and instrument.is_quoted(clock.today()):
            actions.append(
                Action(pgettext_lazy("public feed", "Live"), reverse("live-instrument", args=[instrument.code]))
            )
        if instrument.rules.futures:
            actions.append(Action(_("Futures series"), reverse("futures-series")))
        return actions

    def tables(self) -> list[Table]:
        series = self.series
        shown = figures.of_group(figures.group_of(series.instrument.market, series.segment))
        about = figures.export_only(figures.NAME, figures.PRICE_UNIT, *figures.PROVENANCE)
        daily = Table(
            [figures.DAY, figures.with_badge(shown[0]), *shown[1:], *about],
            queries.with_previous(series.results(*self.span)),
            title=gettext("Day by day"),
            ordering=["-day"],
            empty=gettext("There is no value in this range."),
            page_size=30,
        )
        return [
            self._means("month", gettext("Monthly weighted means"), *self.span),
            self._means("year", gettext("Yearly weighted means")),
            daily,
        ]

    def _means(self, period: history.Period, title: str, *span: date | None) -> Table:
        name = self.series.name
        unit = Unit(self.series.instrument.unit)

        def period_label(code: str, mean: history.Mean) -> str:
            text = f"{MONTHS[mean.starts.month]} {mean.starts.year}" if period == "month" else code
            return format_html("{}{}", text, "*" if mean.imported_days else "")

        when = columns.code(
            _("Month") if period == "month" else _("Year"),
            lambda mean: f"{mean.starts:%Y-%m}" if period == "month" else f"{mean.starts:%Y}",
            link=lambda mean: _period_url(name, mean, period),
        )
        shown = [
            replace(when, display=period_label),
            columns.price(_("Weighted mean"), "mean_grosze", unit=unit),
            columns.quantity(_("Volume"), "volume", unit=unit),
            *figures.export_only(
                columns.price(_("Lowest price"), "low_grosze", key="min_price"),
                columns.price(_("Highest price"), "high_grosze", key="max_price"),
                columns.money(_("Value"), "value_grosze"),
                columns.number(_("Trades"), "trades"),
                columns.number(_("Days with trades"), "days"),
                columns.number(_("Imported days"), "imported_days"),
            ),
        ]
        rows = history.means(self.series, period, *span)[::-1]
        return Table(shown, rows, title=title, name=period, empty=gettext("There were no trades in this range."))

    def context(self) -> dict[str, Any]:
        series = self.series
        unit = series.instrument.unit
        latest = self.latest
        points = [charts.Point(*day) for day in series.daily_prices(*self.span)]
        by_price = sorted(points, key=lambda point: point.price_grosze)
        return {
            "unit": unit,
            "change": latest and queries.change_bp(latest),
            "badge": latest and figures.badge(latest),
            "volume": latest and latest.volume and figures.short_measure(latest.volume, unit),
            "extremes": points
            and [(gettext("Lowest in the range"), by_price[0]), (gettext("Highest in the range"), by_price[-1])],
            "chart": charts.line(points, label=series.name, unit=unit),
            "ranges": [
                Link(label, f"{self.request.path}?range={code}", current=code == self.preset)
                for code, (label, _days) in _RANGES.items()
            ],
        }
