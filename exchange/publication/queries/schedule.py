"""The published calendar, and each market's current status."""

from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

from exchange.markets.models import Instrument, SessionChange, Suspension
from exchange.markets.reference import Reference
from exchange.rules.calendar import Calendar, Phase, Session, days
from exchange.rules.markets import MARKETS, OTC, RPM, STANDING_HOURS
from exchange.rules.refusal import Refusal

LONGEST_RANGE_DAYS = 731


class Change(StrEnum):
    ADDED = "added"
    HOURS = "hours_changed"
    CALLED_OFF = "called_off"


@dataclass(frozen=True)
class Sitting:
    """A market's session, or an OTC day, as the calendar lists it. If called off, it shows its standing hours."""

    day: date
    market: str
    hours: Session
    change: Change | None = None
    reason: str = ""


def sittings(first: date, last: date, market: str = "") -> list[Sitting]:
    if not 0 <= (last - first).days < LONGEST_RANGE_DAYS:
        raise Refusal("invalid", "Ask for 1 to %(most)s days.", field="until", most=LONGEST_RANGE_DAYS)
    changes = {(change.market, change.day): change for change in SessionChange.objects.filter(day__range=(first, last))}
    wanted = [(code, day) for day in days(first, last) for code in ([market] if market else STANDING_HOURS)]
    return [sitting for code, day in wanted if (sitting := _sitting(code, day, changes.get((code, day))))]


def _sitting(market: str, day: date, change: SessionChange | None) -> Sitting | None:
    standing = Calendar().session(market, day)
    hours = Session(change.opens, change.closes) if change and change.opens and change.closes else None
    if change is None or hours == standing:
        return Sitting(day, market, standing) if standing else None
    if hours and hours.opens < hours.closes:
        return Sitting(day, market, hours, Change.HOURS if standing else Change.ADDED, change.reason)
    return Sitting(day, market, standing, Change.CALLED_OFF, change.reason) if standing else None


def exchange_existed_on(day: date) -> bool:
    """The calendar also has sessions before the first instrument was listed, but those never get results."""
    return Instrument.objects.filter(first_day__lte=day).exists()


@dataclass(frozen=True)
class MarketStatus:
    market: str
    phase: Phase
    # The session under way, or else the next.
    session: Session
    in_session: bool
    halted: bool
    suspensions: list[Suspension]

    @property
    def suspended(self) -> bool:
        return any(suspension.instrument_id is None for suspension in self.suspensions)


def statuses(now: datetime) -> list[MarketStatus]:
    reference = Reference()
    market_statuses = []
    for market in STANDING_HOURS:
        session = reference.calendar.next_session(market, now)
        if market in MARKETS:
            phase = reference.calendar.phase(market, now)
        else:
            phase = Phase.CONTINUOUS if now in session else Phase.CLOSED
        # OTC deals are in RPM instruments, and stop when RPM does.
        governing_market = RPM if market == OTC else market
        suspensions = [suspension for suspension in reference.suspensions if suspension.market == governing_market]
        market_statuses.append(
            MarketStatus(market, phase, session, now in session, reference.is_halted(governing_market), suspensions)
        )
    return market_statuses
