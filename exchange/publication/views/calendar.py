"""The trading calendar, by month and as iCalendar."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.utils.dates import MONTHS, MONTHS_3
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

from exchange.markets.reference import Reference
from exchange.members import language
from exchange.publication import documents, labels
from exchange.publication.queries import schedule
from exchange.publication.views.base import PublicPage
from exchange.rules import instruments
from exchange.rules.calendar import DAY, FIRST_DAY, LAST_DAY, days, holidays_of
from exchange.rules.refusal import Refusal
from exchange.sequencer import clock
from exchange.web import columns, exports
from exchange.web.navigation import Link
from exchange.web.pages import Action, url

_EXPIRY_MONTHS = (5, 11)
_SUBSCRIBED_BEFORE = timedelta(days=31)
_SUBSCRIBED_AHEAD = timedelta(days=380)
_DOWNLOAD = [
    columns.day(_("Date"), "day", key="date"),
    columns.code(_("Market"), "market"),
    columns.instant(_("Opens"), "hours.opens", key="opens"),
    columns.instant(_("Closes"), "hours.closes", key="closes"),
    columns.badge(_("The board's change"), "change", labels=labels.CHANGES),
    columns.text(_("Reason"), "reason"),
]


# A market's session on one day, and the label of the board's change to it.
_Cell = tuple[schedule.Sitting | None, object]


@dataclass(frozen=True)
class _Day:
    day: date
    # In the order of the table's columns.
    cells: list[_Cell]
    notes: list[str]


def _month_url(year: int, month: int) -> str:
    return url("public-calendar-month", year, month)


def _year(text: object) -> int:
    if str(text) not in map(str, range(FIRST_DAY.year, LAST_DAY.year + 1)):
        raise Refusal("not_found", "The calendar runs from %(first)s to %(last)s.", first=FIRST_DAY, last=LAST_DAY)
    return int(str(text))


class MonthPage(PublicPage):
    template_name = "publication/calendar.html"
    lead = _("Sessions and OTC days fall on business days. The board's changes are marked, with their reasons.")

    @cached_property
    def today(self) -> date:
        return clock.today()

    @cached_property
    def first(self) -> date:
        if not self.kwargs:
            return self.today.replace(day=1)
        if self.kwargs["month"] not in MONTHS:
            raise Http404
        return date(_year(self.kwargs["year"]), self.kwargs["month"], 1)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if kind := request.GET.get("export"):
            year = self.first.year
            rows = schedule.sittings(date(year, 1, 1), date(year, 12, 31))
            return exports.export(kind, f"kurs-calendar-{year}", _DOWNLOAD, rows)
        return self.render()

    def get_title(self) -> str:
        return gettext("Trading calendar: %(month)s") % {"month": language.month_and_year(self.first)}

    def actions(self) -> list[Action]:
        return [Action(gettext("Add to your calendar (iCalendar)"), url("ical", lang=get_language()))]

    def tabs(self) -> list[Link]:
        year = self.first.year
        links = [
            Link(MONTHS_3[month].title(), _month_url(year, month), current=month == self.first.month)
            for month in MONTHS
        ]
        if year > FIRST_DAY.year:
            links.insert(0, Link(f"‹ {year - 1}", _month_url(year - 1, 12)))
        if year < LAST_DAY.year:
            links.append(Link(f"{year + 1} ›", _month_url(year + 1, 1)))
        return links

    def context(self) -> dict[str, Any]:
        last = (self.first + timedelta(days=31)).replace(day=1) - DAY
        sittings = {(sitting.day, sitting.market): sitting for sitting in schedule.sittings(self.first, last)}
        calendar = Reference().calendar
        expiring = [instruments.series(calendar, self.first.year, month) for month in _EXPIRY_MONTHS]
        rows = []
        for day in days(self.first, last):
            of_day = [sittings.get((day, market)) for market in labels.MARKETS]
            notes = [gettext("Public holiday")] if day in holidays_of(day.year) else []
            notes += [
                gettext("Last day of %(code)s") % {"code": series.code} for series in expiring if series.last_day == day
            ]
            notes += [f"{sitting.market}: {sitting.reason}" for sitting in of_day if sitting and sitting.change]
            if day.weekday() < 5 or any(of_day):
                cells: list[_Cell] = [
                    (sitting, sitting and sitting.change and labels.CHANGES[sitting.change]) for sitting in of_day
                ]
                rows.append(_Day(day, cells, notes))
        return {"markets": labels.MARKETS, "rows": rows, "formats": exports.FORMATS}


class ICalendar(PublicPage):
    """The year in the query or, for subscribers, a window that moves with the current date."""

    cache_seconds = 300

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        today = clock.today()
        market = request.GET.get("market", "")
        if market and market not in labels.MARKETS:
            raise Refusal("invalid", "The market is RPM, RIF, RTPM or OTC.")
        first, last = today - _SUBSCRIBED_BEFORE, today + _SUBSCRIBED_AHEAD
        if "year" in request.GET:
            year = _year(request.GET["year"])
            first, last = date(year, 1, 1), date(year, 12, 31)
        content = documents.render(schedule.sittings(first, last, market), today=today, host=request.get_host())
        headers = {"Content-Disposition": 'attachment; filename="kurs.ics"'}
        return HttpResponse(content, content_type="text/calendar; charset=utf-8", headers=headers)
