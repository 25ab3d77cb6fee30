"""A day's results, and its auctions."""

from datetime import date
from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.members import language
from exchange.publication import labels, queries
from exchange.publication.models import Result
from exchange.publication.queries import auctions, schedule
from exchange.publication.views import figures
from exchange.publication.views.base import PublicPage, day_url
from exchange.rules.calendar import FIRST_DAY, Phase
from exchange.rules.markets import OTC, RTPM
from exchange.rules.units import Unit
from exchange.sequencer import clock
from exchange.web import charts, columns, exports, parsing
from exchange.web.navigation import Link
from exchange.web.pages import day_in_path
from exchange.web.tables import DetailPage, Table


def _kind(auction: auctions.Auction) -> str:
    return str(labels.PHASES[Phase(auction.record.kind)])


def _auction_url(auction: auctions.Auction) -> str:
    return reverse("auction", args=[auction.record.day, auction.record.instrument_id, auction.record.number])


_AUCTIONS = [
    columns.code(_("Instrument"), "record.instrument_id", link=_auction_url),
    columns.price(_("Price"), "record.price_grosze", unit="record.instrument.unit"),
    columns.quantity(_("Volume"), "record.volume", unit="record.instrument.unit"),
    columns.yes_no(_("Decided by a draw"), lambda auction: auction.draw is not None),
    columns.text(_("Kind"), _kind),
    columns.instant(_("Time"), "record.at"),
]
_VERSIONS = [
    figures.NAME,
    figures.VERSION,
    columns.badge(
        _("Status"),
        lambda result: result.superseded_at is None,
        labels={True: _("In force"), False: _("Superseded")},
        tones={True: "good"},
    ),
    columns.price(_("Price"), "price_grosze", unit="instrument.unit"),
    *(figures.VOLUME, figures.LOW, figures.HIGH, figures.VALUE, figures.TRADES, figures.PUBLISHED, figures.CORRECTION),
]


class DayResults(PublicPage):
    """A day's results. Without a day in the address, it shows the latest day that has any."""

    template_name = "publication/results.html"

    @cached_property
    def day(self) -> date:
        return day_in_path(self.kwargs["day"]) if self.kwargs else queries.latest_day() or clock.today()

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if requested := request.GET.get("day"):
            return HttpResponseRedirect(day_url(parsing.require_known(parsing.parse_day(requested), FIRST_DAY)))
        if kind := request.GET.get("export"):
            download = exports.export(kind, f"kurs-{self.day}", figures.EVERYTHING, queries.results_of(self.day))
            # A streamed response cannot carry an ETag, and a day has few enough rows to send at once.
            return HttpResponse(download.getvalue(), headers=dict(download.headers))
        return self.render()

    def get_title(self) -> str:
        return gettext("Results of %(day)s") % {"day": language.day(self.day)}

    def context(self) -> dict[str, Any]:
        versions = queries.versions_of(self.day)
        current = [result for result in versions if result.superseded_at is None]
        groups: dict[str, list[Result]] = {group: [] for group in labels.MARKETS}
        for result in current:
            groups[figures.group_of(result.instrument.market, result.segment)].append(result)
        corrected = [result for result in versions if result.superseded_at or result.version > 1]
        with_orders = [
            auction for auction in auctions.auctions_of(self.day) if auction.record.bids or auction.record.asks
        ]
        sittings = schedule.sittings(self.day, self.day) if schedule.exchange_existed_on(self.day) else []
        previous, following = queries.neighbours(self.day)
        return {
            "day": self.day,
            "previous": previous,
            "following": following,
            "tables": [_table(group, results) for group, results in groups.items() if results],
            "awaited": [_awaited(sitting) for sitting in sittings if not groups[sitting.market]],
            "corrections": corrected
            and Table(_VERSIONS, corrected, gettext("Corrections"), "versions", exportable=False),
            "auctions": with_orders
            and Table(_AUCTIONS, with_orders, gettext("Auctions and their curves"), "auctions", exportable=False),
            "formats": exports.FORMATS,
            "seed": auctions.seed_of(self.day),
            "head": queries.journal_head(self.day),
        }


def _table(group: str, results: list[Result]) -> Table:
    price, *rest = figures.of_group(group)
    name = [figures.SERIES] if group == RTPM else [figures.NAME, figures.INSTRUMENT]
    traded_first = sorted(results, key=lambda result: result.price_grosze is None)
    return Table(
        [*name, figures.with_badge(price), *rest], traded_first, labels.MARKETS[group], group, exportable=False
    )


def _awaited(sitting: schedule.Sitting) -> tuple[str, str]:
    """The market's name, and why it has no results for the day."""
    if sitting.change == schedule.Change.CALLED_OFF:
        words = f"{labels.CHANGES[sitting.change]}. {sitting.reason}"
    elif sitting.market == OTC:
        words = gettext("Results are published at the close of the next RPM session.")
    else:
        words = gettext("Results are published at the close, %(time)s.") % {
            "time": language.instant(sitting.hours.closes)
        }
    return str(labels.MARKETS[sitting.market]), words


class AuctionPage(PublicPage, DetailPage):
    template_name = "publication/auction.html"

    @cached_property
    def auction(self) -> auctions.Auction:
        return auctions.auction(day_in_path(self.kwargs["day"]), self.kwargs["code"], self.kwargs["number"])

    def get_title(self) -> str:
        return f"{self.auction.record.instrument_id}: {_kind(self.auction)}"

    def get_lead(self) -> str:
        return language.instant(self.auction.record.at, seconds=True)

    def back(self) -> Link:
        day = self.auction.record.day
        return Link(gettext("Results of %(day)s") % {"day": language.day(day)}, day_url(day))

    def tables(self) -> list[Table]:
        unit = Unit(self.auction.record.instrument.unit)
        shown = [
            columns.price(_("Price limit"), "price_grosze"),
            columns.quantity(_("Volume"), "quantity", unit=unit),
            columns.quantity(_("Cumulative"), "total", unit=unit),
        ]
        empty = gettext("There were no such orders.")
        return [
            Table(shown, self.auction.demand, gettext("Demand"), "demand", empty=empty),
            Table(shown, self.auction.supply, gettext("Supply"), "supply", empty=empty),
        ]

    def context(self) -> dict[str, Any]:
        auction = self.auction
        record = auction.record
        demand, supply = (
            [(point.price_grosze, point.total) for point in side] for side in (auction.demand, auction.supply)
        )
        crossing = (record.price_grosze, record.volume) if record.price_grosze else None
        chart = charts.curves(demand, supply, label=self.get_title(), unit=record.instrument.unit, crossing=crossing)
        return {"auction": record, "unit": record.instrument.unit, "draw": auction.draw, "chart": chart}
