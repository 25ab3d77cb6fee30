"""Which instruments exist, and which one a certificate gives."""

from dataclasses import dataclass
from datetime import date
from itertools import count, islice

from exchange.rules.calendar import DAY, Calendar
from exchange.rules.markets import RIF, RPM, RTPM
from exchange.rules.units import Unit

AGRICULTURAL_BIOGAS = "agricultural_biogas"
SERIES_LISTED = 4
_THURSDAY = 3


@dataclass(frozen=True, slots=True)
class Specification:
    code: str
    market: str
    unit: Unit
    index_name: str = ""
    last_day: date | None = None


PMOZE = Specification("PMOZE", RPM, Unit.KWH, "TGEoze")
PMOZE_A = Specification("PMOZE_A", RPM, Unit.KWH, "TGEozea")
PMOZE_BIO = Specification("PMOZE-BIO", RPM, Unit.KWH, "TGEozebio")
PMEF = Specification("PMEF", RPM, Unit.MILLI_TOE, "TGEef", date(2021, 6, 30))
PMEF_F = Specification("PMEF_F", RPM, Unit.MILLI_TOE, "TGEeff")
EUA = Specification("EUA-2030", RIF, Unit.ALLOWANCE, "TGEeua30", date(2030, 12, 31))
STANDING = (PMOZE, PMOZE_A, PMOZE_BIO, PMEF, PMEF_F, EUA)


def of_renewable(source: str, production_start: date) -> Specification:
    if production_start < date(2009, 3, 1):
        return PMOZE
    if source == AGRICULTURAL_BIOGAS and production_start >= date(2016, 7, 1):
        return PMOZE_BIO
    return PMOZE_A


def of_efficiency(article: int, issued_on: date) -> Specification:
    year = issued_on.year
    yearly = Specification(f"PMEF-{year}", RPM, Unit.MILLI_TOE, f"TGEef{year % 100:02}", date(year + 1, 6, 30))
    return {20: PMEF_F, 55: PMEF, 57: yearly}[article]


def series(calendar: Calendar, year: int, month: int) -> Specification:
    """The futures series of a month: it expires on the third Thursday, or else on the session before."""
    expiry = date(year, month, 15)
    expiry += DAY * ((_THURSDAY - expiry.weekday()) % 7)
    while not calendar.session(RTPM, expiry):
        expiry -= DAY
    return Specification(f"F-OZE_{month:02}-{year % 100:02}", RTPM, Unit.CONTRACT, last_day=expiry)


def series_named(calendar: Calendar, code: str) -> Specification:
    month, year = code.removeprefix("F-OZE_").split("-")
    return series(calendar, 2000 + int(year), int(month))


def listed_series(calendar: Calendar, day: date) -> list[Specification]:
    every = (series(calendar, year, month) for year in count(day.year) for month in (5, 11))
    return list(islice((listed for listed in every if listed.last_day and listed.last_day >= day), SERIES_LISTED))
