"""Journal entries in the words that their events declare. What is not declared is shown in English, by its key."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache
from typing import Any, get_args, get_type_hints, is_typeddict

from msgspec import Struct

from exchange.members import language
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money, scaled
from exchange.sequencer.event_types import Codes, by_kind
from exchange.sequencer.models import Entry
from exchange.sequencer.timetable import steps

_DASH = " \N{EN DASH} "
_MOMENT = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}\+00:00")
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_COUNTED = frozenset({"quantity", "filled", "volume", "missing", "limit", "counted"})
# What a reader looks for first; the rest follows by name.
_LEADING = ("side", "quantity", "price_grosze", "filled", "status", "buyer", "seller", "id")
_ONLY_ON_THE_ENTRYS_PAGE = frozenset({"priority", "particulars", "resting"})
_MOST_LISTED = 10


@dataclass
class FieldWords:
    """What an event's annotation says of one field."""

    label: Phrase | None = None
    codes: Mapping[Any, object] = field(default_factory=dict)
    # The fields of an object that this field holds.
    inner: Mapping[str, "FieldWords"] = field(default_factory=dict)


@cache
def words_of(declared: type) -> dict[str, FieldWords]:
    fields = {}
    for name, annotation in get_type_hints(declared, include_extras=True).items():
        words = fields[name] = FieldWords()
        for part in _parts_of(annotation):
            if isinstance(part, Phrase):
                words.label = part
            elif isinstance(part, Codes):
                words.codes = part.words
            elif isinstance(part, type) and (is_typeddict(part) or issubclass(part, Struct)):
                words.inner = words_of(part)
    return fields


def _parts_of(annotation: object) -> Iterator[object]:
    yield annotation
    for argument in get_args(annotation):
        yield from _parts_of(argument)


def event(kind: str) -> str:
    """`order.placed` as "Order – placed", and the family `order` as "Order"."""
    events = by_kind()
    if kind in events:
        return language.translate(events[kind].LABEL)
    for declared in events.values():
        if declared.KIND.startswith(f"{kind}."):
            return language.translate(declared.LABEL).partition(_DASH)[0]
    return kind.replace(".", _DASH, 1).replace("_", " ").capitalize()


def facts(entry: Entry, *, without: frozenset[str] = frozenset()) -> list[tuple[str, str]]:
    declared = by_kind().get(entry.kind)
    data = {name: value for name, value in entry.data.items() if name not in without}
    return _facts(data, words_of(declared) if declared else {})


def details(entry: Entry) -> str:
    """The facts on one line."""
    return "; ".join(f"{label}: {text}" for label, text in facts(entry, without=_ONLY_ON_THE_ENTRYS_PAGE))


def _facts(data: dict[str, object], fields: Mapping[str, FieldWords]) -> list[tuple[str, str]]:
    found = []
    for name in [*(name for name in _LEADING if name in data), *sorted(data.keys() - set(_LEADING))]:
        words = fields.get(name) or FieldWords()
        if text := _value(name, data[name], words):
            undeclared = re.sub("_(grosze|bp)$", "", name).replace("_", " ")
            found.append((language.translate(words.label) if words.label else undeclared, text))
    return found


def _value(name: str, value: object, words: FieldWords) -> str:
    match value:
        case None:
            return ""
        case bool():
            return language.yes_or_no(value)
        case int():
            return _number(name, value)
        case dict():
            return ", ".join(f"{label} {text}" for label, text in _facts(value, words.inner))
        case list():
            more = " …" if len(value) > _MOST_LISTED else ""
            separator = " | " if value and isinstance(value[0], dict) else ", "
            return separator.join(_value(name, item, words) for item in value[:_MOST_LISTED]) + more
        case str() if value in words.codes:
            return language.figure(words.codes[value])
    return _text(name, str(value))


def _number(name: str, value: int) -> str:
    if name.endswith("_grosze"):
        return language.figure(Money(value))
    if name.endswith("_bp"):
        return f"{language.number(scaled(value, 2))}%"
    return language.number(value) if name in _COUNTED else str(value)


def _text(name: str, value: str) -> str:
    try:
        if _MOMENT.fullmatch(value):
            return language.instant(datetime.fromisoformat(value), seconds=True)
        if _DAY.fullmatch(value):
            return language.day(date.fromisoformat(value))
    except (ValueError, OverflowError):
        # Somebody's text that only looks like a date.
        return value
    return str(steps()[value].label) if name == "step" and value in steps() else value
