"""The kinds of column. Each reads a row by a dotted name or a function, for the page and for an export alike."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any, TypedDict, Unpack

from django.utils import translation
from django.utils.text import slugify
from django.utils.translation import pgettext
from django_stubs_ext import StrOrPromise

from exchange.members import language
from exchange.rules.units import Unit, scaled
from exchange.web import markup

Source = str | Callable[[Any], Any]
NOTHING = "\N{EN DASH}"
_UNITS = {unit.value: unit for unit in Unit}


class Options(TypedDict, total=False):
    link: Callable[[Any], str | None]
    # The name in a JSON export: by default the source's, or the English label's.
    key: str
    # Shown only on a wide screen; always exported.
    wide: bool
    export_only: bool


@cache
def _dotted(source: str) -> Callable[[Any], Any]:
    names = source.split(".")

    def follow(row: Any) -> Any:
        for name in names:
            if row is not None:
                row = row[name] if isinstance(row, dict) else getattr(row, name)
        return row() if callable(row) else row

    return follow


def _reader(source: Source) -> Callable[[Any], Any]:
    return _dotted(source) if isinstance(source, str) else source


def read(row: Any, source: Source) -> Any:
    return _reader(source)(row)


@dataclass(frozen=True)
class Column:
    label: StrOrPromise
    # For exports: text, a bool, an int, a Decimal, a date, a datetime or None.
    value: Callable[[Any], Any]
    # For the page, given the value and the row.
    display: Callable[[Any, Any], str]
    key: str
    css: str = ""
    link: Callable[[Any], str | None] | None = None
    wide: bool = False
    export_only: bool = False
    # Exported beside the value, where rows differ in their unit.
    unit_name: Callable[[Any], str] | None = None
    # What a spreadsheet shows for a code; JSON keeps the code.
    word: Callable[[Any], str] | None = None

    @property
    def classes(self) -> str:
        return f"{self.css} wide" if self.wide else self.css

    def html(self, row: Any) -> str:
        value = self.value(row)
        if value is None or value == "":
            return NOTHING
        shown = self.display(value, row)
        url = self.link and self.link(row)
        return markup.link(url, shown) if url else shown


def _column(
    label: StrOrPromise,
    source: Source,
    options: Options,
    display: Callable[[Any, Any], str] = lambda value, row: language.figure(value),
    convert: Callable[[Any, Any], Any] | None = None,
    **more: Any,
) -> Column:
    find = _reader(source)

    def value(row: Any) -> Any:
        raw = find(row)
        return convert(raw, row) if convert and raw is not None else raw

    if isinstance(source, str):
        key = source.replace(".", "_").removesuffix("_grosze").removesuffix("_bp")
    else:
        with translation.override(None):
            key = slugify(str(label)).replace("-", "_")
    settings: dict[str, Any] = {"key": key, **more, **options}
    return Column(label, value, display, **settings)


def _hundredths(value: int, _row: Any) -> Decimal:
    return scaled(value, 2)


def _number(value: Decimal | int, _row: Any) -> str:
    return language.number(value)


def _with_unit(name: Callable[[Any], str]) -> Callable[[Any, Any], str]:
    return lambda value, row: markup.with_unit(language.number(value), name(row))


def text(label: StrOrPromise, source: Source, **options: Unpack[Options]) -> Column:
    return _column(label, source, options, lambda value, row: value, lambda value, row: language.figure(value))


def choice(
    label: StrOrPromise, source: Source, choices: Iterable[tuple[Any, StrOrPromise]], **options: Unpack[Options]
) -> Column:
    """A code in words, in every export too. Django's `get_FOO_display` would translate all choices for each row."""
    words = dict(choices)
    return _column(label, source, options, convert=lambda value, row: str(words.get(value, value)))


def code(label: StrOrPromise, source: Source, **options: Unpack[Options]) -> Column:
    """An identifier, which is never wrapped or grouped in thousands."""
    return _column(label, source, options, css="nowrap")


def number(label: StrOrPromise, source: Source, **options: Unpack[Options]) -> Column:
    return _column(label, source, options, _number, css="num")


def money(label: StrOrPromise, source: Source, **options: Unpack[Options]) -> Column:
    return _column(label, source, options, _with_unit(lambda row: "PLN"), _hundredths, css="num")


def percent(label: StrOrPromise, source: Source, **options: Unpack[Options]) -> Column:
    return _column(label, source, options, _with_unit(lambda row: "%"), _hundredths, css="num")


def _row_unit(row: Any, unit: Source) -> Unit:
    return unit if isinstance(unit, Unit) else _UNITS[read(row, unit)]


def price(label: StrOrPromise, source: Source, *, unit: Source | None = None, **options: Unpack[Options]) -> Column:
    if unit is None:
        return _column(label, source, options, _number, _hundredths, css="num")
    display = _with_unit(lambda row: language.price_unit_name(_row_unit(row, unit)))
    return _column(label, source, options, display, _hundredths, css="num")


def quantity(label: StrOrPromise, source: Source, *, unit: Source, **options: Unpack[Options]) -> Column:
    """Units shown as MWh or toe. `unit` is a `Unit`, or the source that reads one from the row."""

    def name(row: Any) -> str:
        return language.measure_name(_row_unit(row, unit))

    def measure(units: int, row: Any) -> Decimal:
        return scaled(units, _row_unit(row, unit).decimals)

    return _column(label, source, options, _with_unit(name), measure, css="num", unit_name=name)


def day(label: StrOrPromise, source: Source, **options: Unpack[Options]) -> Column:
    return _column(label, source, options, css="nowrap")


def instant(label: StrOrPromise, source: Source, *, seconds: bool = False, **options: Unpack[Options]) -> Column:
    return _column(label, source, options, lambda value, row: language.instant(value, seconds=seconds), css="nowrap")


def yes_no(label: StrOrPromise, source: Source, **options: Unpack[Options]) -> Column:
    return _column(label, source, options, lambda value, row: language.yes_or_no(value), word=language.yes_or_no)


def badge_html(label: object, tone: str = "") -> str:
    return markup.span(f"badge {tone}", label)


def badge(
    label: StrOrPromise,
    source: Source,
    *,
    labels: Mapping[Any, StrOrPromise] | None = None,
    tones: Mapping[Any, str] | None = None,
    **options: Unpack[Options],
) -> Column:
    """A state. `labels` gives each code's text, and `tones` its colour: good, warn, bad or info."""

    def word(value: object) -> str:
        return str((labels or {}).get(value, value))

    # A list has few states, and translating one costs more than the rest of its cell.
    @lru_cache(maxsize=64, typed=True)
    def html(value: Hashable, _language: str) -> str:
        return badge_html(word(value), (tones or {}).get(value, ""))

    return _column(label, source, options, lambda value, row: html(value, translation.get_language()), word=word)


def change_html(basis_points: int) -> str:
    tone, sign = ("up", "+") if basis_points > 0 else ("down" if basis_points else "", "")
    return markup.span(f"change {tone}", f"{sign}{language.money(basis_points)}%")


def side_word(value: object) -> str:
    return pgettext("side", "Buy") if value == "buy" else pgettext("side", "Sell")


def side_html(value: object) -> str:
    return markup.span("side buy" if value == "buy" else "side sell", side_word(value))


def side(label: StrOrPromise, source: Source, **options: Unpack[Options]) -> Column:
    return _column(label, source, options, lambda value, row: side_html(value), word=side_word)
