"""Journal entries in words. A word that `vocabulary` lacks is shown in English, so any entry can be read."""

import re
from datetime import date, datetime

from django.utils.translation import pgettext

from exchange.markets.models import Entry
from exchange.markets.timetable import steps
from exchange.members import language
from exchange.members.roles import Role
from exchange.rules.units import Money, scaled
from exchange.trading import labels

_MOMENT = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}\+00:00")
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_ACRONYM = re.compile(r"\b(otc|vat|lei|nip)\b")
_CODE = re.compile(r"[a-z_]+")
_CODED = frozenset(
    {
        "side",
        "status",
        "kind",
        "phase",
        "error",
        "action",
        "band",
        "verdict",
        "segment",
        "flag",
        "scope",
        "account_kind",
        "on",
        "when",
    }
)
# A reason is a code or somebody's own words, which stay as they are.
_LABELS: dict[str, labels.Labels] = {
    "validity": labels.VALIDITIES,
    "reason": labels.REASONS,
    "role": dict(Role.choices),
}
_OTHER_REASONS = frozenset({"annulled", "removed_by_decision", "unconfirmed"})
_COUNTED = frozenset({"quantity", "filled", "volume", "missing", "limit", "counted"})
# What a reader looks for first; the rest follows by name.
_LEADING = ("side", "quantity", "price_grosze", "filled", "status", "buyer", "seller", "id")
_MOST_LISTED = 10


def word(code: str) -> str:
    return _ACRONYM.sub(lambda found: found[0].upper(), pgettext("journal", code.replace("_", " ")))


def event(kind: str) -> str:
    """`order.placed` as "Order – placed"."""
    text = " \N{EN DASH} ".join(map(word, kind.split(".", 1)))
    return text[:1].upper() + text[1:]


def facts(data: dict[str, object]) -> list[tuple[str, str]]:
    names = [*(name for name in _LEADING if name in data), *sorted(data.keys() - set(_LEADING))]
    shown = ((name, _value(name, data[name])) for name in names)
    return [(word(re.sub("_(grosze|bp)$", "", name)), text) for name, text in shown if text]


def details(entry: Entry) -> str:
    """One line, without what only an entry's own page has room for."""
    brief = {name: value for name, value in entry.data.items() if name not in ("priority", "particulars", "resting")}
    return "; ".join(f"{label}: {text}" for label, text in facts(brief))


def _value(name: str, value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return language.yes_or_no(value)
        case int():
            return _number(name, value)
        case dict():
            return ", ".join(f"{label} {text}" for label, text in facts(value))
        case list():
            more = " …" if len(value) > _MOST_LISTED else ""
            separator = " | " if value and isinstance(value[0], dict) else ", "
            return separator.join(_value(name, item) for item in value[:_MOST_LISTED]) + more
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
    if name == "step" and value in steps():
        return str(steps()[value].label)
    if name == "reason" and value in _OTHER_REASONS:
        return word(value)
    if name in _LABELS:
        return str(_LABELS[name].get(value, value))
    # A failed step's `error` is the program's own message.
    return word(value) if name in _CODED and _CODE.fullmatch(value) else value
