"""The board's view of the calendar, and its changes to a session."""

from calendar import monthrange
from collections.abc import Sequence
from datetime import date, datetime, time
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.utils.dateformat import format as format_date
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.control import queries
from exchange.control.operations import calendar, yearly_calendar
from exchange.control.views import common
from exchange.control.views.common import permitted
from exchange.markets.models import SessionChange
from exchange.markets.reference import Reference
from exchange.members import language
from exchange.members.roles import BOARD, OVERSIGHT
from exchange.rules.calendar import DAY, FIRST_DAY, LAST_DAY, WARSAW, Calendar, Session, day_of, days, is_business_day
from exchange.rules.markets import OTC, RTPM, STANDING_HOURS
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import clock
from exchange.trading.queries import quotes
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, Page, url
from exchange.web.tables import ListPage


def _day(text: str) -> date:
    try:
        if FIRST_DAY < (day := date.fromisoformat(text)) < LAST_DAY:
            return day
    except ValueError:
        pass
    raise Refusal("not_found", "The calendar has no such day.")


def _tabs() -> list[Link]:
    return [Link(_("By month"), url("control-calendar")), Link(_("Changed days"), url("session-changes"))]


class Month(Page):
    roles = OVERSIGHT
    title = _("Sessions")
    live = "all"
    template_name = "control/month.html"

    def tabs(self) -> Sequence[Link]:
        return _tabs()

    def actions(self) -> Sequence[Action]:
        year = clock.today().year + 1
        if queries.is_calendar_published(year):
            return []
        label = gettext("Publish the calendar for %(year)s") % {"year": year}
        return permitted(self, (BOARD, Action(label, url("publish-calendar", year))))

    def context(self) -> dict[str, Any]:
        now = clock.now()
        sessions = Reference().calendar
        month = self.request.GET.get("month")
        first = (_day(f"{month}-01") if month else day_of(now)).replace(day=1)
        last = first.replace(day=monthrange(first.year, first.month)[1])
        rows = [
            {
                "day": day,
                "today": day == day_of(now),
                "business": is_business_day(day),
                "cells": [self._cell(sessions, market, day, now) for market in STANDING_HOURS],
            }
            for day in days(first, last)
        ]
        return {
            "month": format_date(first, "F Y"),
            "markets": list(STANDING_HOURS),
            "rows": rows,
            "earlier": url("control-calendar", month=f"{first - DAY:%Y-%m}"),
            "later": url("control-calendar", month=f"{last + DAY:%Y-%m}"),
        }

    def _cell(self, sessions: Calendar, market: str, day: date, now: datetime) -> dict[str, Any]:
        session = sessions.session(market, day)
        ahead = now < session.closes if session else day >= day_of(now)
        return {
            "market": market,
            "hours": queries.hours_of(session),
            "changed": (market, day) in sessions.changes,
            "url": url("control-session", day, market) if ahead and self.user.role in BOARD else "",
        }


class ChangeFilter(forms.FilterForm):
    market = django_forms.ChoiceField(label=_("Market"), choices=forms.code_choices(STANDING_HOURS))
    since = forms.DayField(label=_("From"))


def _hours(session: Session | None) -> str:
    return queries.hours_of(session) or gettext("No session")


class Changes(ListPage):
    roles = OVERSIGHT
    title = _("Sessions")
    live = "all"
    filter_form = ChangeFilter
    lookups = {"since": "day__gte"}
    ordering = ("-day", "market")
    empty = _("Every day follows the standing calendar.")
    columns = [
        columns.day(_("Day"), "day"),
        columns.code(_("Market"), "market"),
        columns.text(_("Hours"), lambda change: _hours(change.opens and Session(change.opens, change.closes))),
        columns.text(_("Standing hours"), lambda change: _hours(Calendar().session(change.market, change.day))),
        columns.text(_("Reason"), "reason"),
    ]

    def tabs(self) -> Sequence[Link]:
        return _tabs()

    def rows(self) -> QuerySet[SessionChange]:
        return queries.session_changes()


class SessionCommand(CommandPage):
    roles = BOARD
    form_class: type[forms.Form] = common.PublicReasonForm

    @cached_property
    def market_and_day(self) -> dict[str, Any]:
        return {"market": queries.known_market(self.kwargs["market"]), "day": _day(self.kwargs["day"])}

    @cached_property
    def session(self) -> Session | None:
        return Reference().calendar.session(**self.market_and_day)

    def back(self) -> Link:
        return Link(_("Sessions"), url("control-calendar", month=f"{self.market_and_day['day']:%Y-%m}"))

    def facts(self) -> Sequence[Fact]:
        day = self.market_and_day["day"]
        return [
            (_("Market"), self.market_and_day["market"]),
            (_("Day"), f"{format_date(day, 'l')}, {language.day(day)}"),
            (_("Hours"), _hours(self.session)),
            (_("Standing hours"), _hours(Calendar().session(**self.market_and_day))),
        ]

    def done(self) -> Done:
        return Done(_("The session is changed, and members are told."), self.back().url)


class HoursForm(forms.Form):
    opens = common.TimeField(label=_("Opens at"))
    closes = common.TimeField(label=_("Closes at"))
    reason = common.PublicReasonField()


def _hour(at: datetime) -> time:
    return at.astimezone(WARSAW).time()


class SetHours(SessionCommand):
    form_class = HoursForm
    submit = _("Set these hours")

    def get_title(self) -> str:
        return gettext("Change a session") if self.session else gettext("Add a session")

    def get_lead(self) -> str:
        if is_business_day(self.market_and_day["day"]):
            return ""
        return gettext("This is no business day, so its trades would clear on the next one.")

    def initial(self) -> dict[str, Any]:
        if self.session:
            return {"opens": _hour(self.session.opens), "closes": _hour(self.session.closes)}
        usual = STANDING_HOURS[self.market_and_day["market"]]
        return {"opens": usual.opens, "closes": usual.closes}

    def actions(self) -> Sequence[Action]:
        now = clock.now()
        session = self.session
        market, day = self.market_and_day.values()
        if day < day_of(now) or (session and session.closes <= now):
            return []
        offered = []
        if session != Calendar().session(market, day):
            offered.append(Action(_("Restore the standing hours"), url("restore-session", day, market)))
        if session and day == day_of(now) and market != OTC and len(quotes(day, market)) > 1:
            offered.append(Action(_("Restrict"), url("restrict-session", day, market)))
        if session and now in session:
            offered.append(Action(_("End early"), url("end-session", day, market), tone="danger"))
        elif session:
            offered.append(Action(_("Call off"), url("call-off-session", day, market), tone="danger"))
        return offered

    def perform(self, data: dict[str, Any]) -> Done:
        calendar.set_hours(by=self.user, **self.market_and_day, **data)
        return self.done()


class CallOff(SessionCommand):
    title = _("Call off a session")
    submit = _("Call off")
    tone = "danger"

    def confirmation(self, data: dict[str, Any]) -> Confirmation | None:
        market, day = self.market_and_day.values()
        expiring = [quote.instrument for quote in quotes(day, market) if quote.instrument.last_day == day]
        if market != RTPM or not expiring:
            return None
        warning = Phrase(
            "%(code)s expires on this day, and its expiry will move to the session before. "
            "If that session is past, the series expires at once and for good.",
            code=expiring[0].code,
        )
        return Confirmation(warning, self.facts())

    def perform(self, data: dict[str, Any]) -> Done:
        calendar.call_off(by=self.user, **self.market_and_day, **data)
        return self.done()


class EndEarly(SessionCommand):
    title = _("End a session early")
    submit = _("End the session now")
    tone = "danger"

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        warning = _(
            "The session closes now and cannot be reopened: the day's orders expire and its results are published."
        )
        if self.market_and_day["market"] == OTC:
            warning = _("Entry closes now and cannot be reopened: confirmed deals are taken, and the rest are dropped.")
        return Confirmation(warning, [*self.facts(), (_("Reason"), data["reason"])])

    def perform(self, data: dict[str, Any]) -> Done:
        calendar.end_session(by=self.user, **self.market_and_day, **data)
        return self.done()


class Restore(SessionCommand):
    title = submit = _("Restore the standing hours")

    def perform(self, data: dict[str, Any]) -> Done:
        calendar.restore_day(by=self.user, **self.market_and_day, **data)
        return self.done()


class RestrictionForm(forms.Form):
    instruments = django_forms.MultipleChoiceField(
        label=_("Instruments that go on trading"), widget=django_forms.CheckboxSelectMultiple
    )
    reason = common.PublicReasonField()

    def prepare(self) -> None:
        self.offer("instruments", ((quote.instrument.code,) * 2 for quote in quotes(**self.page.market_and_day)))


class Restrict(SessionCommand):
    title = _("Restrict a session")
    form_class = RestrictionForm
    submit = _("Restrict")
    lead = _("The other instruments are suspended from now until the close.")

    def perform(self, data: dict[str, Any]) -> Done:
        calendar.restrict_session(by=self.user, **self.market_and_day, **data)
        return Done(_("The session is changed, and members are told."), url("control-room"))


class PublishYear(CommandPage):
    roles = BOARD
    submit = _("Publish")

    def get_title(self) -> str:
        return gettext("Publish the calendar for %(year)s") % {"year": self.kwargs["year"]}

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        return Confirmation(
            _("The calendar is announced and sent to all members. Otherwise this happens on 1 December.")
        )

    def perform(self, data: dict[str, Any]) -> Done:
        yearly_calendar.publish_calendar(by=self.user, year=self.kwargs["year"])
        return Done(_("The calendar is published."))
