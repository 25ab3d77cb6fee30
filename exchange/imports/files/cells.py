"""Reading one cell. A reader takes a cell that is not blank, and refuses what it would have to guess."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache
from typing import Any

from exchange.imports.files.sheets import Cell
from exchange.rules.refusal import Refusal
from exchange.rules.units import Money, scaled
from exchange.web import parsing

DECIMAL_MARKS = {"comma": ",", "point": "."}
DATE_ORDERS = ("dmy", "mdy")
CURRENCY = ("pln", "zl")
_LONGEST_FIGURE = 60
_INVISIBLE = dict.fromkeys([0xAD, 0x200B, 0x200D, 0x200E, 0x200F, 0x2060, 0xFEFF])
_SHEET_ERROR = re.compile(r"#(N/A|N/D!?|NAME\?|NAZWA\?|(REF|ADR|VALUE|ARG|NUM|LICZBA|NULL|ZERO|DIV/0|DZIEL/0)!|#+)")
# A spreadsheet keeps fifteen digits of what it takes for a number.
_MOST_DIGITS = 15
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d")
_WORD_AFTER = re.compile(r"(.*[\d)-]) ?([^\W\d_][^\d]*)")
_CURRENCY_BEFORE = re.compile(r"^([-(]?)(?:PLN|zł) ?", re.IGNORECASE)
_EXPONENT = re.compile(r"[-+]?[\d.,]+E[-+]?\d+", re.IGNORECASE)
_MIDNIGHT = re.compile(r"[T ](0?0:00(:00(\.0+)?)?|12:00(:00)? AM)$")
_SLASHED = re.compile(r"(\d\d?)[-/](\d\d?)[-/](\d{4})")
_DAY_THEN_MONTH = re.compile(r"(?P<day>\d\d?) (?P<month>[a-z]{3,12}) (?P<year>\d{4})( r| roku)?")
_MONTH_THEN_DAY = re.compile(r"(?P<month>[a-z]{3,12}) (?P<day>\d\d?) (?P<year>\d{4})")
_CLOCK = re.compile(r"(.+?)[T ,]+(\d\d?):(\d\d(?::\d\d)?) ?(AM|PM)? ?(Z|[+-]\d\d:?\d\d)?", re.IGNORECASE)
_MONTHS = (
    "january stycznia styczen",
    "february lutego luty",
    "march marca marzec",
    "april kwietnia kwiecien",
    "may maja",
    "june czerwca czerwiec",
    "july lipca lipiec",
    "august sierpnia sierpien",
    "september wrzesnia wrzesien",
    "october pazdziernika",
    "november listopada",
    "december grudnia grudzien",
)


@dataclass(frozen=True)
class Style:
    """The sender's options for reading a file. Where one is blank, a cell that would depend on it is refused."""

    decimal_mark: str = ""
    date_order: str = ""
    encoding: str = ""
    # The unit in the header of the column being read, such as `mwh`.
    unit: str = ""


Reader = Callable[[Cell, Style], Any]


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Words without case, accents or punctuation, for comparing."""
    letters = unicodedata.normalize("NFKD", text[:200].translate(_INVISIBLE).casefold().replace("ł", "l"))
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c))))


def plain(cell: Cell) -> str:
    if not isinstance(cell, str):
        return f"{cell:f}" if isinstance(cell, Decimal) else str(cell)
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return " ".join(cell.split())


def text(longest: int) -> Reader:
    def read(cell: Cell, _style: Style) -> str:
        words = plain(cell)
        if isinstance(cell, date):
            raise Refusal("invalid", "The spreadsheet has turned this into a date. Format the column as text.")
        if "#" in words and _SHEET_ERROR.fullmatch(words):
            raise Refusal("invalid", "The cell holds a spreadsheet's error, not a value.")
        too_long = isinstance(cell, Decimal) and cell.adjusted() >= _MOST_DIGITS
        if too_long or ("+" in words and _ROUNDED.fullmatch(words)):
            raise Refusal("invalid", "The spreadsheet may have cut this number's digits. Format the column as text.")
        if len(words) > longest:
            raise Refusal("invalid", "Use at most %(most)s characters.", most=longest)
        if not words.isprintable() or "\N{REPLACEMENT CHARACTER}" in words:
            raise Refusal("invalid", "The cell has a control character or a damaged letter.")
        return words

    return read


def choice(words: Callable[[], Mapping[str, Any]], listed: str) -> Reader:
    """`words` maps each folded spelling to its value. `listed` is the list of choices that a refusal shows."""

    def read(cell: Cell, _style: Style) -> Any:
        value = words().get(fold(plain(cell)))
        if value is None:
            raise Refusal("invalid", "Write one of: %(choices)s.", choices=listed)
        return value

    return read


_ANSWERS = dict.fromkeys(["yes", "y", "true", "tak", "t", "prawda", "1"], True)
_ANSWERS |= dict.fromkeys(["no", "n", "false", "nie", "falsz", "0"], False)
yes_no = choice(lambda: _ANSWERS, "yes, no, tak, nie")


def _figure(cell: Cell) -> str:
    words = plain(cell)
    if len(words) > _LONGEST_FIGURE:
        raise Refusal("invalid", "Use at most %(most)s characters.", most=_LONGEST_FIGURE)
    return unicodedata.normalize("NFKC", words).replace("\N{MINUS SIGN}", "-")


def number(cell: Cell, style: Style, places: int) -> tuple[int, str]:
    """A whole number of 10**-places, and the folded word that follows it."""
    if isinstance(cell, Decimal):
        return _with_known_mark(f"{cell:f}", ".", places), ""
    digits, word = _figure(cell), ""
    if _EXPONENT.fullmatch(digits):
        raise Refusal("invalid", "A number with an exponent may have lost digits. Format the column as a number.")
    digits, prefixed = _CURRENCY_BEFORE.subn(r"\1", digits)
    if prefixed:
        word = CURRENCY[0]
    elif match := _WORD_AFTER.fullmatch(digits):
        digits, word = match[1], fold(match[2])
    if digits.startswith("(") and digits.endswith(")"):
        digits = "-" + digits[1:-1]
    elif digits.endswith("-"):
        digits = "-" + digits[:-1]
    if mark := DECIMAL_MARKS.get(style.decimal_mark):
        return _with_known_mark(digits, mark, places), word
    return parsing.parse_scaled(digits, places), word


def _with_known_mark(digits: str, mark: str, places: int) -> int:
    whole, _mark, fraction = digits.partition(mark)
    spaced = whole.replace("." if mark == "," else ",", " ")
    # The zeros keep three decimal places from looking like thousands.
    return parsing.parse_scaled(f"{spaced}{mark}{fraction}0000", places)


def money(lowest_grosze: int, highest_grosze: int) -> Reader:
    def read(cell: Cell, style: Style) -> Money:
        grosze, word = number(cell, style, 2)
        if word and not is_currency(word):
            raise Refusal("invalid", "Write the amount in PLN, as a plain number.")
        if grosze < lowest_grosze:
            raise Refusal("invalid", "Enter at least %(least)s.", least=scaled(lowest_grosze, 2))
        if grosze > highest_grosze:
            raise Refusal("invalid", "Enter at most %(most)s.", most=scaled(highest_grosze, 2))
        return Money(grosze)

    return read


def is_currency(folded: str) -> bool:
    """Whether a folded unit is PLN, or PLN per MWh, toe or allowance."""
    currency, _space, per = folded.partition(" ")
    return currency in CURRENCY and per in ("", "mwh", "toe", "eua")


def day(cell: Cell, style: Style) -> date:
    if isinstance(cell, datetime) and cell.time() != time():
        raise Refusal("invalid", "Write a date without a time.")
    if isinstance(cell, date):
        return parsing.require_known(date(cell.year, cell.month, cell.day), parsing.EARLIEST_DAY)
    return _written_day(_MIDNIGHT.sub("", _figure(cell)), style.date_order)


@lru_cache(maxsize=4096)
def _written_day(words: str, order: str) -> date:
    if re.fullmatch(r"\d{5}([.,]0*)?", words):
        raise Refusal("invalid", "This is a spreadsheet's day number. Format the column as a date.")
    if match := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", words):
        words = "-".join(match.groups())
    elif order and (match := _SLASHED.fullmatch(words)):
        words = f"{match[3]}-{match[2]}-{match[1]}" if order == "dmy" else f"{match[3]}-{match[1]}-{match[2]}"
    elif match := _DAY_THEN_MONTH.fullmatch(fold(words)) or _MONTH_THEN_DAY.fullmatch(fold(words)):
        for month, names in enumerate(_MONTHS, 1):
            if any(name.startswith(match["month"]) for name in names.split()):
                words = f"{match['year']}-{month}-{match['day']}"
    return parsing.require_known(parsing.parse_day(words), parsing.EARLIEST_DAY)


def day_or_moment(cell: Cell, style: Style) -> date | datetime:
    """A time is Warsaw's unless it has an offset. Midnight is read as a plain date, as spreadsheets write it so."""
    match = _CLOCK.fullmatch(_MIDNIGHT.sub("", _figure(cell)))
    if not match:
        return day(cell, style)
    hour, half = int(match[2]), (match[4] or "").upper()
    if half and hour <= 12:
        hour = hour % 12 + (12 if half == "PM" else 0)
    offset = re.sub(r"(\d\d):?(\d\d)", r"\1:\2", match[5] or "").upper()
    return parsing.parse_moment(f"{day(match[1], style)} {hour}:{match[3]}{offset}")
