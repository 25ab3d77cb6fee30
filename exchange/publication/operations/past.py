"""Loading index values from the time before this exchange."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from exchange.markets.models import Instrument
from exchange.members import roles
from exchange.members.models import User
from exchange.publication import events
from exchange.publication.models import Result, Segment
from exchange.rules import units
from exchange.rules.calendar import FIRST_DAY
from exchange.rules.markets import RPM
from exchange.rules.refusal import Refusal
from exchange.rules.units import Money, Unit
from exchange.sequencer import journal
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn

MAX_ROWS = 100_000
# An index is rounded, so a value differs a little from index times volume. A wrong unit differs a lot.
_VALUE_TOLERANCE_PERCENT = 1


@dataclass(frozen=True)
class PastIndex:
    day: date
    instrument: str
    segment: str
    index_grosze: int
    # In units: rights, not MWh or toe.
    volume: int | None = None
    value_grosze: int | None = None
    # The row number that a refusal quotes. By default it is the position in the list, counted from 1.
    row: int | None = None


@dataclass(frozen=True)
class Loaded:
    count: int
    first_day: date
    last_day: date


def load_past_indices(*, by: User, rows: Sequence[PastIndex], reason: str = "") -> Loaded:
    """Publish all the rows, marked as imported, or none. A refusal has the column as its field, and names the row."""
    if by.role not in roles.BOARD:
        raise Refusal("forbidden", "Only the board loads past index values.")
    if not 0 < len(rows) <= MAX_ROWS:
        raise Refusal("invalid", "Load 1 to %(most)s rows at a time.", field="rows", most=MAX_ROWS)
    with sequenced(by) as turn:
        _require_loadable(turn, rows)
        Result.objects.bulk_create((_result(turn, row) for row in rows), batch_size=2000)
        loaded = Loaded(len(rows), min(row.day for row in rows), max(row.day for row in rows))
        text = journal.canonical(
            [(row.day, row.instrument, row.segment, row.index_grosze, row.volume, row.value_grosze) for row in rows]
        )
        turn.journal(
            events.IndexImported(
                sha256=hashlib.sha256(text.encode()).hexdigest(),
                reason=reason,
                count=loaded.count,
                first_day=loaded.first_day,
                last_day=loaded.last_day,
            )
        )
        turn.concerns_everyone()
        return loaded


def refusals(*, by: User, rows: Sequence[PastIndex]) -> dict[int, Refusal]:
    """Every row that a load would refuse, by its index in the list. Changes nothing."""
    with sequenced(by) as turn:
        return dict(_refusals(turn, rows))


def _require_loadable(turn: Turn, rows: Sequence[PastIndex]) -> None:
    for position, refusal in _refusals(turn, rows):
        row = rows[position].row or position + 1
        raise Refusal(refusal.code, "Row %(row)s: %(problem)s", field=refusal.field, row=row, problem=refusal.phrase)


def _refusals(turn: Turn, rows: Sequence[PastIndex]) -> Iterator[tuple[int, Refusal]]:
    first_own_day = Result.objects.filter(imported=False).order_by("day").values_list("day", flat=True).first()
    start = first_own_day or turn.today
    taken = set(Result.objects.filter(day__lt=start).values_list("day", "instrument", "segment"))
    for position, row in enumerate(rows):
        try:
            instrument = _require_series(turn, row)
            _require_day(row, instrument, start)
            _require_figures(row, Unit(instrument.unit))
            if (key := (row.day, row.instrument, row.segment)) in taken:
                raise Refusal("duplicate", "This index already has a value for %(day)s.", field="day", day=row.day)
        except Refusal as refusal:
            yield position, refusal
        else:
            taken.add(key)


def _require_series(turn: Turn, row: PastIndex) -> Instrument:
    instrument = turn.reference.instruments.get(row.instrument)
    if not instrument or not instrument.index_name:
        raise Refusal("invalid", "%(code)s is no instrument with an index.", field="instrument", code=row.instrument)
    if row.segment != Segment.SESSION and (row.segment != Segment.OTC or instrument.market != RPM):
        raise Refusal("invalid", "The segment is session or, on RPM only, otc.", field="segment")
    return instrument


def _require_day(row: PastIndex, instrument: Instrument, start: date) -> None:
    if not FIRST_DAY <= row.day < start:
        raise Refusal(
            "invalid",
            "The day must be from %(first)s and before %(start)s, when this exchange's own results begin.",
            field="day",
            first=FIRST_DAY,
            start=start,
        )
    if instrument.last_day and row.day > instrument.last_day:
        raise Refusal(
            "invalid", "%(code)s was last quoted on %(day)s.", field="day", code=row.instrument, day=instrument.last_day
        )


def _require_figures(row: PastIndex, unit: Unit) -> None:
    if not 0 < row.index_grosze <= units.MAX_PRICE_GROSZE:
        most = Money(units.MAX_PRICE_GROSZE)
        raise Refusal("invalid", "An index is above zero and at most %(most)s.", field="index", most=most)
    if row.volume is not None and not 0 < row.volume <= units.MAX_QUANTITY:
        raise Refusal("invalid", "A volume is 1 to %(most)s units.", field="volume", most=units.MAX_QUANTITY)
    if row.value_grosze is None:
        return
    if not 0 <= row.value_grosze <= units.MAX_AMOUNT_GROSZE:
        most = Money(units.MAX_AMOUNT_GROSZE)
        raise Refusal("invalid", "A value is from zero to %(most)s.", field="value", most=most)
    if row.volume:
        expected = units.value_grosze(unit, row.index_grosze, row.volume)
        slack = expected * _VALUE_TOLERANCE_PERCENT // 100 + units.value_grosze(unit, 1, row.volume) + 1
        if abs(row.value_grosze - expected) > slack:
            raise Refusal(
                "invalid",
                "The value is %(value)s, but the index times the volume is %(expected)s. Check the units.",
                field="value",
                value=Money(row.value_grosze),
                expected=Money(expected),
            )


def _result(turn: Turn, row: PastIndex) -> Result:
    unit = Unit(turn.reference.instruments[row.instrument].unit)
    volume = row.volume or 0
    return Result(
        day=row.day,
        instrument_id=row.instrument,
        segment=row.segment,
        published_at=turn.now,
        imported=True,
        index_grosze=row.index_grosze,
        volume=volume,
        value_grosze=row.value_grosze or units.value_grosze(unit, row.index_grosze, volume),
        weight=row.index_grosze * volume,
    )
