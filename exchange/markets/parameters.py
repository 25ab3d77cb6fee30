"""Settings that the board can change from a date. Each app declares its own in a `parameters` module."""

from dataclasses import dataclass
from enum import StrEnum

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.hooks import Hook
from exchange.rules.markets import RIF, RTPM
from exchange.rules.units import WHOLE_BP


class Measure(StrEnum):
    """What a parameter's integer counts."""

    BASIS_POINTS = "basis_points"
    GROSZE = "grosze"
    MINUTES = "minutes"
    MINUTE_OF_DAY = "minute_of_day"
    COUNT = "count"


@dataclass(frozen=True)
class Parameter:
    key: str
    label: StrOrPromise
    measure: Measure
    default: int
    lowest: int
    highest: int


PARAMETERS = Hook[Parameter]("parameters")


def declare(key: str, label: StrOrPromise, measure: Measure, *, default: int, within: tuple[int, int]) -> Parameter:
    parameter = Parameter(key, label, measure, default, *within)
    PARAMETERS.register(parameter)
    return parameter


def declared() -> dict[str, Parameter]:
    return {parameter.key: parameter for parameter in sorted(PARAMETERS.all(), key=lambda parameter: parameter.key)}


BAND_RANGE_BP = (1, WHOLE_BP)
STATIC_BAND = {
    RIF: declare(
        "rif.static_band",
        _("RIF: static band of a newly listed instrument"),
        Measure.BASIS_POINTS,
        default=1500,
        within=BAND_RANGE_BP,
    ),
    RTPM: declare(
        "rtpm.static_band",
        _("RTPM: static band of a newly listed series"),
        Measure.BASIS_POINTS,
        default=2000,
        within=BAND_RANGE_BP,
    ),
}
DYNAMIC_BAND = declare(
    "rtpm.dynamic_band",
    _("RTPM: dynamic band of a newly listed series"),
    Measure.BASIS_POINTS,
    default=500,
    within=BAND_RANGE_BP,
)
