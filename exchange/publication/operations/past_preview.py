"""Every row that `load_past_indices` would refuse, where it stops at the first."""

from collections.abc import Sequence

from exchange.markets.sequencer import sequenced
from exchange.members.models import User
from exchange.publication.models import Result
from exchange.publication.operations.past import PastIndex, _require_day, _require_figures, _require_series
from exchange.rules.refusal import Refusal
from exchange.rules.units import Unit


def refusals(*, by: User, rows: Sequence[PastIndex]) -> dict[int, Refusal]:
    """By place in the list. Changes nothing."""
    refused = {}
    first_own = Result.objects.filter(imported=False).order_by("day").values_list("day", flat=True).first()
    taken = set(Result.objects.filter(imported=True).values_list("day", "instrument", "segment"))
    with sequenced(by) as turn:
        start = first_own or turn.today
        for place, row in enumerate(rows):
            try:
                instrument = _require_series(turn, row)
                _require_day(row, instrument, start)
                _require_figures(row, Unit(instrument.unit))
            except Refusal as refusal:
                refused[place] = refusal
                continue
            if (key := (row.day, row.instrument, row.segment)) in taken:
                refused[place] = Refusal(
                    "duplicate", "This index already has a value for %(day)s.", field="day", day=row.day
                )
            taken.add(key)
    return refused
