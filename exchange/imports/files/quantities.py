"""Quantities. A file has to name their unit, as 1,000 rights and 1,000 MWh look alike."""

from dataclasses import dataclass

from exchange.imports.files import cells
from exchange.imports.files.sheets import Cell
from exchange.members.language import measure_name
from exchange.rules.refusal import Refusal
from exchange.rules.units import MAX_QUANTITY, MILLI, Quantity, Unit

_RIGHTS = frozenset({Unit.KWH, Unit.MILLI_TOE})


@dataclass(frozen=True)
class Measure:
    # The traded units that this measure can count.
    fits: frozenset[Unit]
    # True for MWh and toe, each of which is a thousand traded units.
    thousand: bool = False


_SPELLINGS = {
    "mwh": Measure(frozenset({Unit.KWH}), thousand=True),
    "toe": Measure(frozenset({Unit.MILLI_TOE}), thousand=True),
    "mwh toe,mwh or toe,mwh lub toe": Measure(_RIGHTS, thousand=True),
    "kwh": Measure(frozenset({Unit.KWH})),
    "rights,right,prawa,praw,prawa majatkowe,pm": Measure(_RIGHTS),
    "units,szt,sztuki": Measure(frozenset(Unit)),
    "eua,allowances,uprawnienia,uprawnien": Measure(frozenset({Unit.ALLOWANCE})),
    "contracts,contr,kontrakty,kontraktow,kontr": Measure(frozenset({Unit.CONTRACT})),
}
MEASURES = {word: measure for words, measure in _SPELLINGS.items() for word in words.split(",")}
read_measure = cells.choice(lambda: MEASURES, "MWh, toe, rights (prawa), EUA, contracts (kontrakty)")


@dataclass(frozen=True, slots=True)
class WrittenQuantity:
    """A quantity before its row's instrument is known, with the measures that its cell and its header name."""

    thousandths: int
    measures: tuple[Measure, ...]

    def in_unit(self, unit: Unit, row_measure: Measure | None) -> Quantity:
        """The quantity in the instrument's `unit`. `row_measure` is from the row's Unit column."""
        named = [*self.measures, row_measure] if row_measure else self.measures
        if not named and unit in _RIGHTS:
            raise Refusal(
                "invalid",
                "Say whether this is %(measure)s or rights, in the column Unit or in brackets in the header.",
                measure=measure_name(unit),
            )
        if any(unit not in measure.fits for measure in named):
            raise Refusal("invalid", "This instrument is counted in %(measure)s.", measure=measure_name(unit))
        thousand = {measure.thousand for measure in named}
        if len(thousand) > 1:
            raise Refusal("invalid", "The header and the row name different units.")
        units, rest = (self.thousandths, 0) if True in thousand else divmod(self.thousandths, MILLI)
        if rest:
            raise Refusal("invalid", "Enter a whole number.")
        if not 0 < units <= MAX_QUANTITY:
            least, most = Quantity(1, unit), Quantity(MAX_QUANTITY, unit)
            raise Refusal("invalid", "A quantity is from %(least)s to %(most)s.", least=least, most=most)
        return Quantity(units, unit)


def read(cell: Cell, style: cells.Style) -> WrittenQuantity:
    thousandths, word = cells.number(cell, style, 3)
    return WrittenQuantity(thousandths, tuple(read_measure(name, style) for name in (style.unit, word) if name))
