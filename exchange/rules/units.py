"""Units, bounds and rounding. Money is whole grosze, quantities are whole units, percentages are basis points."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

MAX_PRICE_GROSZE = 100_000_000
MAX_QUANTITY = 10**12
MAX_AMOUNT_GROSZE = 10**17
MAX_ID = 2**63 - 1
WHOLE_BP = 10_000
MILLI = 1000


class Unit(StrEnum):
    """What one traded unit is."""

    KWH = "kwh"
    MILLI_TOE = "milli_toe"
    ALLOWANCE = "allowance"
    CONTRACT = "contract"

    @property
    def decimals(self) -> int:
        """Decimal places of the measure that people read: 1,500 kWh is 1.500 MWh."""
        return 3 if self in (Unit.KWH, Unit.MILLI_TOE) else 0


RIGHTS_PER_CONTRACT = 1_000_000
_MILLI_PER_UNIT = {Unit.KWH: 1, Unit.MILLI_TOE: 1, Unit.ALLOWANCE: MILLI, Unit.CONTRACT: RIGHTS_PER_CONTRACT}


def divide_half_up(numerator: int, denominator: int) -> int:
    """Divide by a positive number, with halves rounded away from zero."""
    magnitude = (2 * abs(numerator) + denominator) // (2 * denominator)
    return magnitude if numerator >= 0 else -magnitude


def value_milli(unit: Unit, price_grosze: int, quantity: int) -> int:
    """The exact value, in thousandths of a grosz."""
    return price_grosze * quantity * _MILLI_PER_UNIT[unit]


def value_grosze(unit: Unit, price_grosze: int, quantity: int) -> int:
    return divide_half_up(value_milli(unit, price_grosze, quantity), MILLI)


def scaled(number: int, places: int) -> Decimal:
    """`number` with its decimal point moved left, exact at any size."""
    return Decimal(f"{number}E-{places}")


def hundredths(number: int) -> str:
    """Grosze or basis points as programs read them: `30.10`."""
    return f"{scaled(number, 2):f}"


@dataclass(frozen=True, slots=True)
class Money:
    """An amount or a price in a `Phrase`."""

    grosze: int

    @classmethod
    def rounded_up(cls, milli: int) -> "Money":
        return cls(-(-milli // MILLI))

    @classmethod
    def rounded_down(cls, milli: int) -> "Money":
        return cls(milli // MILLI)

    def __str__(self) -> str:
        return f"{hundredths(self.grosze)} PLN"


@dataclass(frozen=True, slots=True)
class Quantity:
    """A number of units in a `Phrase`."""

    units: int
    unit: Unit

    def __str__(self) -> str:
        return f"{self.units} units"
