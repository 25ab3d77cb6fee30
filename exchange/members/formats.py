"""How each language writes numbers and dates, from the Unicode CLDR data that Babel carries.

The marks and patterns are looked up once and then applied with Python's own formatting. Babel's functions are many
times slower, and round a number to the precision of the decimal context.
"""

from dataclasses import dataclass
from functools import cache, cached_property

from babel import Locale, dates, numbers
from django.utils import translation

_STRFTIME_FIELDS = {"d": "%d", "M": "%m", "L": "%m", "y": "%Y"}
# Keyed by CLDR's skeletons. English readers disagree on whether the day or the month comes first, so they get ISO 8601.
_ISO_PATTERNS = {"yMd": "y-MM-dd", "Md": "MM-dd", "yM": "y-MM"}


@dataclass(frozen=True)
class Formats:
    locale: Locale
    decimal_mark: str
    group_mark: str
    # Patterns for `strftime`, in digits.
    day: str
    day_and_month: str
    month_and_year: str
    # Django's catalogs capitalise weekdays even in a language that does not.
    lowercase_weekdays: bool

    @cached_property
    def marks(self) -> dict[int, str]:
        """For `str.translate`, from the marks that Python writes."""
        return str.maketrans({",": self.group_mark, ".": self.decimal_mark})

    @property
    def csv_separator(self) -> str:
        """What a spreadsheet in this language expects."""
        return ";" if self.decimal_mark == "," else ","


def current() -> Formats:
    """The formats of the active language, or of English while translation is off."""
    return _formats(translation.get_language() or "en")


@cache
def _formats(language: str) -> Formats:
    locale = Locale(language[:2])
    return Formats(
        locale=locale,
        decimal_mark=numbers.get_decimal_symbol(locale),
        group_mark=numbers.get_group_symbol(locale),
        day=_strftime_pattern(locale, "yMd"),
        day_and_month=_strftime_pattern(locale, "Md"),
        month_and_year=_strftime_pattern(locale, "yM"),
        lowercase_weekdays=dates.get_day_names(locale=locale)[0].islower(),
    )


def _strftime_pattern(locale: Locale, skeleton: str) -> str:
    """CLDR's order and punctuation, but always two digits for a day or a month, so that dates line up in a column."""
    pattern = _ISO_PATTERNS[skeleton] if locale.language == "en" else locale.datetime_skeletons[skeleton].pattern
    return "".join(
        token if isinstance(token, str) else _STRFTIME_FIELDS.get(token[0], "")
        for _kind, token in dates.tokenize_pattern(pattern)
    )
