"""Reading numbers, dates and times in the usual European and English spellings. Imports and forms share this."""

import re
from datetime import UTC, date, datetime

from exchange.rules.calendar import FIRST_DAY, LAST_DAY, WARSAW
from exchange.rules.refusal import Refusal

# For dates from before the calendar, such as a certificate's.
EARLIEST_DAY = date(1900, 1, 1)
_MAX_LENGTH = 40
_NUMBER_PATTERNS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(\d+)(?:[.,](\d+))?",
        r"([1-9]\d{0,2}(?: \d{3})+)(?:[.,](\d+))?",
        r"([1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d+))?",
        r"([1-9]\d{0,2}(?:\.\d{3})+)(?:,(\d+))?",
    )
]
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})[-./](\d\d?)[-./](\d\d?)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-./])(\d\d?)\2(\d{4})", re.ASCII)
_MOMENT = re.compile(r"(\S+)[T ]+(\d\d?):(\d\d)(?::(\d\d))? ?(Z|[+-]\d\d:\d\d)?", re.ASCII)


def parse_scaled(text: str, places: int, *, decimal_mark: str = "") -> int:
    """`1 234,50` or `1234.50` as a whole number of 10**-places. Nothing is rounded.

    `1,234` may be a thousand or one, so it passes only where the comma is known to be the writer's `decimal_mark`.
    """
    text = " ".join(text.split()).replace("\N{MINUS SIGN}", "-")
    digits = text[1:] if text[:1] in ("+", "-") else text
    match = next(filter(None, (pattern.fullmatch(digits) for pattern in _NUMBER_PATTERNS)), None)
    if not match or len(text) > _MAX_LENGTH:
        raise Refusal("invalid", "Enter a number, such as 1 234,50 or 1234.50.")
    unclear = _THOUSANDS_OR_DECIMALS.fullmatch(digits)
    if unclear and (unclear[1] != decimal_mark or places < 3):
        whole = text.replace(unclear[1], "")
        if places < 3:
            raise Refusal(
                "invalid",
                "%(text)s is ambiguous. Write %(whole)s for thousands, or use fewer decimal places.",
                text=text,
                whole=whole,
            )
        raise Refusal(
            "invalid",
            "%(text)s is ambiguous. Write %(whole)s for thousands, or %(text)s0 for a fraction.",
            text=text,
            whole=whole,
        )
    fraction = (match[2] or "").rstrip("0")
    if fraction and not places:
        raise Refusal("invalid", "Enter a whole number.")
    if len(fraction) > places:
        raise Refusal("invalid", "Use at most %(places)s decimal places.", places=places)
    magnitude = int(re.sub(r"\D", "", match[1]) + fraction.ljust(places, "0"))
    return -magnitude if text.startswith("-") else magnitude


def parse_day(text: str) -> date:
    """`2027-04-03` or `03.04.2027`. With slashes, only where day and month cannot be taken for each other."""
    text = text.strip().removesuffix("r.").strip()
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, match.groups())
    elif match := _YEAR_LAST.fullmatch(text):
        day, month, year = int(match[1]), int(match[3]), int(match[4])
        if match[2] == "/" and month > 12:
            day, month = month, day
        elif match[2] == "/" and day <= 12 and day != month:
            raise Refusal("invalid", "%(text)s is ambiguous. Write the date as year-month-day.", text=text)
    else:
        raise Refusal("invalid", "Enter a date, such as 2027-04-30 or 30.04.2027.")
    try:
        return date(year, month, day)
    except ValueError:
        raise Refusal("invalid", "There is no such date as %(text)s.", text=text) from None


def require_known(day: date, first: date = FIRST_DAY) -> date:
    if not first <= day <= LAST_DAY:
        raise Refusal("invalid", "Enter a date from %(first)s to %(last)s.", first=first, last=LAST_DAY)
    return day


def parse_moment(text: str) -> datetime:
    """A Warsaw date and time, in UTC. The hour that the autumn clock change repeats needs its offset."""
    unreadable = Refusal("invalid", "Enter a date and a time, such as 2027-04-30 13:30.")
    if not (match := _MOMENT.fullmatch(text.strip())):
        raise unreadable
    day = require_known(parse_day(match[1]))
    try:
        parsed = datetime.fromisoformat(f"{day}T{match[2]:0>2}:{match[3]}:{match[4] or '00'}{match[5] or ''}")
    except ValueError:
        raise unreadable from None
    if parsed.tzinfo:
        return parsed.astimezone(UTC)
    first, second = (parsed.replace(tzinfo=WARSAW, fold=fold).astimezone(UTC) for fold in (0, 1))
    if first > second:
        raise Refusal("invalid", "Warsaw's clocks skip this time when summer time begins.")
    if first < second:
        raise Refusal("invalid", "This time comes twice that night. Add +02:00 for the first or +01:00 for the second.")
    return first
