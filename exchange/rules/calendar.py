"""Business days, sessions and phases. Hours are Warsaw's; every moment returned is in UTC."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from enum import StrEnum
from functools import cache
from zoneinfo import ZoneInfo

from exchange.rules.markets import MARKETS, STANDING_HOURS

WARSAW = ZoneInfo("Europe/Warsaw")
DAY = timedelta(days=1)
# The span for which statutory holidays are known.
FIRST_DAY = date(2000, 1, 1)
LAST_DAY = date(2099, 12, 31)
AUCTION_LENGTH = timedelta(minutes=1)
ORDER_ENTRY_OPENS = time(9, 30)
ORDER_ENTRY_CLOSES = time(13, 30)


class Phase(StrEnum):
    CLOSED = "closed"
    PRE_AUCTION = "pre_auction"
    AUCTION = "auction"
    CONTINUOUS = "continuous"
    BALANCING = "balancing"


def moment(day: date, at: time = time.min) -> datetime:
    # UTC, because Python adds to and compares datetimes of one zone by their wall-clock reading.
    return datetime.combine(day, at, WARSAW).astimezone(UTC)


def at_minute(day: date, minute_of_day: int) -> datetime:
    return moment(day, time(*divmod(minute_of_day, 60)))


def day_of(now: datetime) -> date:
    return now.astimezone(WARSAW).date()


def days(first: date, last: date) -> Iterator[date]:
    """Every date from `first` to `last`, both included."""
    return (first + DAY * offset for offset in range((last - first).days + 1))


@cache
def holidays_of(year: int) -> frozenset[date]:
    from holidays import country_holidays  # Slow to import, and many processes never ask.

    return frozenset(country_holidays("PL", years=year))


def is_business_day(day: date) -> bool:
    return day.weekday() < 5 and day not in holidays_of(day.year)


def next_business_day(day: date) -> date:
    day += DAY
    while not is_business_day(day):
        day += DAY
    return day


@dataclass(frozen=True, slots=True)
class Session:
    opens: datetime
    closes: datetime

    def __contains__(self, now: datetime) -> bool:
        return self.opens <= now < self.closes


@dataclass(frozen=True)
class Calendar:
    """The standing days and hours, with the board's changes. A change to None removes that day's session."""

    changes: Mapping[tuple[str, date], Session | None] = field(default_factory=dict)

    def session(self, market: str, day: date) -> Session | None:
        """The session of a market, or the entry hours of `OTC`."""
        if (market, day) in self.changes:
            return self.changes[market, day]
        hours = STANDING_HOURS[market]
        if day.weekday() in hours.weekdays and is_business_day(day):
            return Session(moment(day, hours.opens), moment(day, hours.closes))
        return None

    def sessions(self, day: date) -> dict[str, Session]:
        return {market: session for market in MARKETS if (session := self.session(market, day))}

    def next_session(self, market: str, now: datetime) -> Session:
        """The session under way, or else the next one."""
        day = day_of(now)
        while not (session := self.session(market, day)) or session.closes <= now:
            day += DAY
        return session

    def phase(self, market: str, now: datetime) -> Phase:
        session = self.session(market, day_of(now))
        with_auction = MARKETS[market].opens_with_auction
        if session and now in session:
            return Phase.AUCTION if with_auction and now < session.opens + AUCTION_LENGTH else Phase.CONTINUOUS
        return Phase.PRE_AUCTION if with_auction and self._collects_orders(market, now) else Phase.CLOSED

    def _collects_orders(self, market: str, now: datetime) -> bool:
        today = day_of(now)
        entry_started = now >= moment(today, ORDER_ENTRY_OPENS)
        session = self.session(market, today)
        if session and now < session.opens:
            return entry_started or is_business_day(today - DAY)
        if not (entry_started and is_business_day(today)):
            return False
        return now < moment(today, ORDER_ENTRY_CLOSES) or self.session(market, today + DAY) is not None

    def phase_changes(self, market: str, day: date) -> list[datetime]:
        """The moments of a day at which the market's phase changes."""
        edges = {moment(day), moment(day, ORDER_ENTRY_OPENS), moment(day, ORDER_ENTRY_CLOSES)}
        if session := self.session(market, day):
            edges |= {session.opens, session.opens + AUCTION_LENGTH, session.closes}
        instant = timedelta(microseconds=1)
        return sorted(edge for edge in edges if self.phase(market, edge) != self.phase(market, edge - instant))

    def next_phase(self, market: str, now: datetime) -> tuple[datetime, Phase]:
        """When the market's phase next changes, and to what."""
        day = day_of(now)
        while not (later := [edge for edge in self.phase_changes(market, day) if edge > now]):
            day += DAY
        return later[0], self.phase(market, later[0])
