"""Formatting and parsing a setting's value, which is stored as an integer."""

import re

from exchange.markets.parameters import Measure, Parameter
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import Money, hundredths, scaled

IN_HUNDREDTHS = frozenset({Measure.BASIS_POINTS, Measure.GROSZE})


def as_text(parameter: Parameter, value: int) -> str:
    """For the API: `15.00`, `14:30` or `5`."""
    if parameter.measure == Measure.MINUTE_OF_DAY:
        return f"{value // 60:02}:{value % 60:02}"
    return hundredths(value) if parameter.measure in IN_HUNDREDTHS else str(value)


def from_text(parameter: Parameter, text: str) -> int:
    if parameter.measure == Measure.MINUTE_OF_DAY:
        if match := re.fullmatch(r"([0-9]{2}):([0-5][0-9])", text):
            return int(match[1]) * 60 + int(match[2])
    elif parameter.measure in IN_HUNDREDTHS:
        if match := re.fullmatch(r"([0-9]{1,18})(?:\.([0-9]{1,2}))?", text):
            return int(match[1] + (match[2] or "").ljust(2, "0"))
    elif re.fullmatch(r"[0-9]{1,18}", text):
        return int(text)
    example = as_text(parameter, parameter.default)
    raise Refusal("invalid", "Write the value like %(example)s.", field="value", example=example)


def in_words(parameter: Parameter, value: int) -> object:
    """For pages and notices: an argument of a `Phrase`, or the value of a page's fact."""
    match parameter.measure:
        case Measure.BASIS_POINTS:
            return Phrase("%(percent)s%%", percent=scaled(value, 2))
        case Measure.GROSZE:
            return Money(value)
        case Measure.MINUTES:
            return Phrase("%(minutes)s min", minutes=value)
    return as_text(parameter, value)
