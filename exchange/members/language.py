"""Figures and phrases in the reader's language."""

from datetime import date, datetime
from decimal import Decimal

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext, pgettext

from exchange.rules.calendar import WARSAW
from exchange.rules.refusal import Names, Phrase
from exchange.rules.units import Money, Quantity, Unit, scaled

_POLISH_MARKS = str.maketrans({",": "\N{NO-BREAK SPACE}", ".": ","})


def is_polish() -> bool:
    return (translation.get_language() or "").startswith("pl")


def number(value: Decimal | int) -> str:
    text = f"{Decimal(value):,f}".replace("-", "\N{MINUS SIGN}")
    return text.translate(_POLISH_MARKS) if is_polish() else text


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
    return value.strftime("%d.%m.%Y") if is_polish() else value.isoformat()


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


def in_readers_language(texts: dict[str, str]) -> str:
    """Of a text that is kept by language, the reader's, or else any that there is."""
    return texts.get("pl" if is_polish() else "en") or next(filter(None, texts.values()), "")


def in_every_language(phrase: Phrase) -> dict[str, str]:
    texts = {}
    for code, _name in settings.LANGUAGES:
        with translation.override(code):
            texts[code] = translate(phrase)
    return texts
