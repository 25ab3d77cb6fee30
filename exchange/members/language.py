"""Figures and phrases in the reader's language."""

from collections.abc import Mapping
from datetime import date, datetime, time
from decimal import Decimal
from typing import TypeVar

from babel.dates import format_skeleton
from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext, pgettext

from exchange.members import formats
from exchange.rules.calendar import WARSAW
from exchange.rules.refusal import Names, Phrase
from exchange.rules.units import Money, Quantity, Unit, scaled

_T = TypeVar("_T")
# Stands in for a language that a stored text lacks, as when the language was added later.
FALLBACK = "en"


def current() -> str:
    """The two-letter code of the reader's language."""
    return (translation.get_language() or FALLBACK)[:2]


def language_choices() -> list[tuple[str, str]]:
    """The languages on offer. A migration names this function, not its result, so a new language needs none."""
    return list(settings.LANGUAGES)


def number(value: Decimal | int) -> str:
    text = f"{Decimal(value):,f}".replace("-", "\N{MINUS SIGN}")
    style = formats.current()
    # Translating takes as long as all the rest, and English does not need it.
    return text if style.group_mark == "," else text.translate(style.marks)


def money(grosze: int) -> str:
    return number(scaled(grosze, 2))


def measure(units: int, unit: str) -> str:
    """Units as people count them: MWh or toe for rights."""
    return number(scaled(units, Unit(unit).decimals))


def measure_name(unit: str) -> str:
    if unit == Unit.CONTRACT:
        return pgettext("unit", "contr.")
    return {Unit.KWH: "MWh", Unit.MILLI_TOE: "toe", Unit.ALLOWANCE: "EUA"}[Unit(unit)]


def price_unit_name(unit: str) -> str:
    return "PLN/" + measure_name(Unit.KWH if unit == Unit.CONTRACT else unit)


def day(value: date) -> str:
    # The C library does not pad a year below 1000, which somebody may have typed.
    return value.strftime(formats.current().day.replace("%Y", f"{value.year:04}"))


def month_and_year(value: date) -> str:
    """In words, as inside a sentence: `February 2027`, `luty 2027`."""
    return format_skeleton("yMMMM", datetime.combine(value, time()), locale=formats.current().locale)


def instant(value: datetime, *, seconds: bool = False) -> str:
    local = value.astimezone(WARSAW)
    return f"{day(local.date())} {local.strftime('%H:%M:%S' if seconds else '%H:%M')}"


def yes_or_no(value: object) -> str:
    return gettext("Yes") if value else gettext("No")


def figure(value: object) -> str:
    match value:
        case Money(grosze):
            return f"{money(grosze)}\N{NO-BREAK SPACE}PLN"
        case Quantity(units, unit):
            return f"{measure(units, unit)}\N{NO-BREAK SPACE}{measure_name(unit)}"
        case Decimal():
            return number(value)
        case datetime():
            return instant(value)
        case date():
            return day(value)
        case Phrase():
            return translate(value)
        case Names():
            return ", ".join(map(translate, value.names.values()))
    return str(value)


def translate(phrase: Phrase) -> str:
    return gettext(phrase.template) % {name: figure(value) for name, value in phrase.figures.items()}


def readers_version(by_language: Mapping[str, _T]) -> _T | None:
    """Of something stored in several languages, the reader's version, or else the English, or else any."""
    return by_language.get(current()) or by_language.get(FALLBACK) or next(filter(None, by_language.values()), None)


def in_readers_language(texts: dict[str, str]) -> str:
    return readers_version(texts) or ""


def in_every_language(phrase: Phrase) -> dict[str, str]:
    texts = {}
    for code, _name in settings.LANGUAGES:
        with translation.override(code):
            texts[code] = translate(phrase)
    return texts
