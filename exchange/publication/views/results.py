"""A day's results, and its auctions."""

from datetime import date
from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.markets.models import DaySeed, Instrument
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
    return str(labels.PHASES[Phase(auction.call.kind)])


def _auction_url(auction: auctions.Auction) -> str:
    return reverse("auction", args=[auction.call.day, auction.call.instrument_id, auction.call.number])


_AUCTIONS = [
    columns.code(_("Instrument"), "call.instrument_id", link=_auction_url),
    columns.price(_("Price"), "call.price_grosze", unit="call.instrument.unit"),
    columns.quantity(_("Volume"), "call.volume", unit="call.instrument.unit"),
    columns.yes_no(_("Decided by a draw"), lambda auction: auction.draw is not None),
    columns.text(_("Kind"), _kind),
    columns.instant(_("Time"), "call.at"),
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
    """Without a day in the address, the latest day that has results."""

    template_name = "publication/results.html"

    @cached_property
    def day(self) -> date:
        return day_in_path(self.kwargs["day"]) if self.kwargs else queries.latest_day() or clock.today()

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if asked := request.GET.get("day"):
            return HttpResponseRedirect(day_url(parsing.require_known(parsing.parse_day(asked), FIRST_DAY)))
        if kind := request.GET.get("export"):
            download = exports.export(kind, f"kurs-{self.day}", figures.EVERYTHING, queries.results_of(self.day))
            # A day is a few rows, and only a whole reply can carry an ETag.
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
        calls = [one for one in auctions.auctions_of(self.day) if one.call.bids or one.call.asks]
        sittings = schedule.sittings(self.day, self.day)
        previous, following = queries.neighbours(self.day)
        return {
            "day": self.day,
            "previous": previous,
            "following": following,
            "tables": [_table(group, results) for group, results in groups.items() if results],
            "awaited": [_awaited(one) for one in sittings if not groups[one.market]] if self._has_begun() else [],
            "corrections": corrected
            and Table(_VERSIONS, corrected, gettext("Corrections"), "versions", exportable=False),
            "auctions": calls
            and Table(_AUCTIONS, calls, gettext("Auctions and their curves"), "auctions", exportable=False),
            "formats": exports.FORMATS,
            "seed": DaySeed.objects.filter(day=self.day).first(),
            "head": queries.journal_head(self.day),
        }

    def _has_begun(self) -> bool:
        """Whether the exchange existed by that day, so that its sessions have results to wait for."""
        return Instrument.objects.filter(first_day__lte=self.day).exists()


def _table(group: str, results: list[Result]) -> Table:
    price, *rest = figures.of_group(group)
    name = [figures.SERIES] if group == RTPM else [figures.NAME, figures.INSTRUMENT]
    traded_first = sorted(results, key=lambda result: result.price_grosze is None)
    return Table([*name, figures.marked(price), *rest], traded_first, labels.MARKETS[group], group, exportable=False)


def _awaited(sitting: schedule.Sitting) -> tuple[str, str]:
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
        return f"{self.auction.call.instrument_id}: {_kind(self.auction)}"

    def get_lead(self) -> str:
        return language.instant(self.auction.call.at, seconds=True)

    def back(self) -> Link:
        day = self.auction.call.day
        return Link(gettext("Results of %(day)s") % {"day": language.day(day)}, day_url(day))

    def tables(self) -> list[Table]:
        unit = Unit(self.auction.call.instrument.unit)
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
        auction, call = self.auction, self.auction.call
        demand, supply = ([(one.price_grosze, one.total) for one in side] for side in (auction.demand, auction.supply))
        crossing = (call.price_grosze, call.volume) if call.price_grosze else None
        chart = charts.curves(demand, supply, label=self.get_title(), unit=call.instrument.unit, crossing=crossing)
        return {"call": call, "unit": call.instrument.unit, "draw": auction.draw, "chart": chart}
