"""The days on which the scenes are set."""

from dataclasses import dataclass
from datetime import date, datetime, time
from itertools import count, islice

from exchange.rules.calendar import DAY, Calendar, moment
from exchange.rules.markets import OTC, RPM


@dataclass(frozen=True)
class Days:
    first: date
    # The last three sessions of the history, in order.
    early: date
    middle: date
    late: date
    # The history's last OTC day.
    otc: date
    # The session before whose auction the demo opens.
    today: date

    @classmethod
    def ending(cls, latest: date, length: int) -> "Days":
        today, late, middle, early = _last(RPM, latest, 4)
        [otc] = _last(OTC, today, 1)
        return cls(min(today - DAY * length, early, otc), early, middle, late, otc, today)


def _last(market: str, latest: date, how_many: int) -> list[date]:
    backwards = (latest - DAY * back for back in count())
    return list(islice((day for day in backwards if Calendar().session(market, day)), how_many))


def at(day: date, hour: int, minute: int = 0) -> datetime:
    return moment(day, time(hour, minute))
