"""The moments that the demo opens at and jumps to."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from clearing.futures.queries.series import clearing_run_on
from exchange.markets.reference import Reference
from exchange.rules.calendar import AUCTION_LENGTH, DAY, Calendar, day_of, is_business_day, moment
from exchange.rules.markets import OTC, RIF, RPM, RTPM

# How long before an auction the demo opens: time to sign in and enter an order.
LEAD = timedelta(minutes=4)
_BALANCING_AT = time(11, 3)


@dataclass(frozen=True)
class Event:
    at: datetime
    label: StrOrPromise


def opening_after(calendar: Calendar, now: datetime) -> datetime:
    """The first moment from `now` on that is shortly before an auction."""
    day = day_of(now)
    while not (session := calendar.session(RPM, day)) or session.opens - LEAD / 2 < now:
        day += DAY
    return max(now, session.opens - LEAD)


def balancing_on(calendar: Calendar, day: date) -> datetime | None:
    """When the simulated members drive a futures series into balancing."""
    session = calendar.session(RTPM, day)
    at = moment(day, _BALANCING_AT)
    return at if session and at in session else None


def next_event(reference: Reference, now: datetime) -> Event:
    day = day_of(now)
    while not (later := [event for event in _events(reference, day) if event.at > now]):
        day += DAY
    return min(later, key=lambda event: event.at)


def _events(reference: Reference, day: date) -> Iterator[Event]:
    """Where two events fall at one moment, the banner names the one that is yielded first."""
    calendar = reference.calendar
    if session := calendar.session(RPM, day):
        yield Event(session.opens - LEAD, pgettext_lazy("demo", "last orders for the auction"))
        yield Event(session.opens, pgettext_lazy("demo", "auction"))
        yield Event(session.opens + AUCTION_LENGTH, pgettext_lazy("demo", "continuous trading"))
        yield Event(session.closes, pgettext_lazy("demo", "close of the RPM session"))
    if session := calendar.session(OTC, day):
        yield Event(session.opens, pgettext_lazy("demo", "OTC hours"))
        yield Event(session.closes, pgettext_lazy("demo", "acceptance of OTC deals"))
    if session := calendar.session(RTPM, day):
        yield Event(session.opens, pgettext_lazy("demo", "futures session"))
        yield Event(session.closes, pgettext_lazy("demo", "close and settlement prices"))
    if session := calendar.session(RIF, day):
        yield Event(session.opens, pgettext_lazy("demo", "allowance session"))
        yield Event(session.closes, pgettext_lazy("demo", "close of the RIF session"))
    if at := balancing_on(calendar, day):
        yield Event(at, pgettext_lazy("demo", "balancing in futures"))
    if is_business_day(day):
        yield Event(clearing_run_on(reference, day), pgettext_lazy("demo", "clearing"))
