"""The futures' own steps. Margin and delivery are part of the clearing run."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext_lazy as _

from clearing.futures.operations import delivery, margin_calls
from clearing.futures.queries import positions, series
from exchange.markets.reference import Reference
from exchange.rules.markets import RTPM
from exchange.sequencer.timetable import Slot, Step


def _after_the_last_sessions(reference: Reference, day: date) -> Iterator[Slot]:
    if reference.calendar.session(RTPM, day) and any(
        reference.instruments[code].is_quoted(day) for code in positions.near_expiry(reference, day)
    ):
        yield Slot(series.clearing_run_on(reference, day))


STEPS = [
    margin_calls.DEADLINE,
    Step("warn_shorts", _("Warning to shorts that lack the rights"), delivery.warn_shorts, _after_the_last_sessions),
]
