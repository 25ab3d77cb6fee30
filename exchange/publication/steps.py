"""Publication at each close."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext_lazy as _

from exchange.markets.reference import Reference
from exchange.publication.operations import results
from exchange.rules.markets import RPM
from exchange.sequencer.timetable import Slot, Step
from exchange.sequencer.turn import Turn


def closes(reference: Reference, day: date) -> Iterator[Slot]:
    return (Slot(session.closes, market, market) for market, session in reference.calendar.sessions(day).items())


def _publish(turn: Turn, market: str) -> None:
    results.set_session_results(turn, market, turn.today)
    if market == RPM:
        results.release_otc_results(turn)


STEPS = [Step("publish_results", _("Publication of results"), _publish, closes)]
