"""The base class of the kinds of import, and the columns that several kinds share."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from functools import cache, cached_property
from typing import Any

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop
from django_stubs_ext import StrOrPromise

from exchange.imports.files import cells, quantities
from exchange.imports.files.sheets import Limits
from exchange.imports.files.tables import Column, Problem, Row, Values
from exchange.markets.reference import Reference
from exchange.members.models import CODE_LENGTH, User
from exchange.members.roles import Roles
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import Quantity, Unit

code = cells.text(CODE_LENGTH)
UNIT = Column("unit", "Unit", "Jednostka", quantities.read_measure, _("MWh, toe or rights."), also=["jm", "j.m."])


class Codes(Reference):
    """Reference data that finds an account's code in upper or lower case. No two codes differ by case alone."""

    @cached_property
    def _by_upper_case(self) -> dict[str, str]:
        return {code.upper(): code for code in self.accounts}

    def account_code(self, written: str) -> str:
        """The code as it is stored. It serves for a member's code too, which is that of its first account."""
        return written if written in self.accounts else self._by_upper_case.get(written.upper(), written)


class RowRefused(Refusal):
    """A refusal while saving, with the row that caused it."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(
            problem.code, gettext_noop("Row %(row)s: %(problem)s"), row=problem.row, problem=problem.phrase
        )
        self.problem = problem


class Kind:
    code: str
    title: StrOrPromise
    lead: StrOrPromise
    roles: Roles
    columns: Sequence[Column]
    # The page that shows what was saved.
    result_page: str
    limits = Limits()
    previewed_rows = 100
    lifetime = timedelta(hours=24)
    # Whether the same rows can rightly be saved a second time.
    repeatable = False
    # Always saved in the request, as the worker might get to it only after the market has moved.
    at_once = False
    refuses_unknown_columns = False

    def complete(self, values: Values, by: User, codes: Codes) -> None:
        """Put a row's values in their final form, or raise a `Refusal` for a fault within the row."""
        raise NotImplementedError

    def problems(self, by: User, rows: Sequence[Row]) -> Iterable[Problem]:
        """What saving would refuse now. Changes nothing."""
        raise NotImplementedError

    def totals(self, rows: Sequence[Row]) -> list[Phrase]:
        raise NotImplementedError

    def save(self, by: User, rows: Sequence[Row], reason: str) -> None:
        """Called inside a turn."""
        raise NotImplementedError


def choice_column(
    key: str,
    english: str,
    polish: str,
    labels: Mapping[Any, StrOrPromise],
    synonyms: Mapping[str, Any] | None = None,
    **options: Any,
) -> Column:
    """Takes each value's code, and its label in any language."""

    @cache
    def words() -> dict[str, Any]:
        spelled = {str(value): value for value in labels} | dict(synonyms or {})
        folded = {cells.fold(word): value for word, value in spelled.items()}
        for language, _name in settings.LANGUAGES:
            with translation.override(language):
                # The earlier spelling wins, so that a new catalog cannot change what an existing file means.
                folded = {cells.fold(str(label)): value for value, label in labels.items()} | folded
        return folded

    return Column(key, english, polish, cells.choice(words, ", ".join(map(str, labels))), labels=labels, **options)


def money_column(key: str, english: str, polish: str, lowest: int, highest: int, **options: Any) -> Column:
    read = cells.money(lowest, highest)
    return Column(key, f"{english} (PLN)", f"{polish} (PLN)", read, takes_unit=cells.is_currency, **options)


def quantity_column(key: str, english: str, **options: Any) -> Column:
    hint = _("In the unit of the next column, or in one that the header names in brackets.")
    also = ["quantity", "volume", "qty", "ilość", "liczba"]
    takes_unit = quantities.MEASURES.__contains__
    return Column(key, english, "Wolumen", quantities.read, hint, also=also, takes_unit=takes_unit, **options)


def resolve_quantity(values: Values, key: str, unit: str) -> None:
    """Turn the written quantity under `key` into a `Quantity`, now that the instrument's unit is known."""
    row_measure = values.pop("unit", None)
    if key in values:
        try:
            values[key] = values[key].in_unit(Unit(unit), row_measure)
        except Refusal as refusal:
            refusal.field = key
            raise


def repeats(rows: Sequence[Row], key: str) -> Iterator[Problem]:
    first: dict[str, int] = {}
    for row in rows:
        if first.setdefault(row.values[key], row.number) != row.number:
            phrase = Phrase("%(value)s is also in row %(row)s.", value=row.values[key], row=first[row.values[key]])
            yield Problem(row.number, key, "duplicate", phrase)


def quantities_by_instrument(rows: Iterable[Row]) -> list[tuple[str, Quantity]]:
    sums: Counter[tuple[str, Unit]] = Counter()
    for row in rows:
        sums[row.values["instrument"], row.values["quantity"].unit] += row.values["quantity"].units
    return [(instrument, Quantity(units, unit)) for (instrument, unit), units in sorted(sums.items())]
