"""Deadlines, and the review after each close."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext_lazy as _

from exchange.markets.reference import Reference
from exchange.rules.markets import MARKETS, OTC, RIF
from exchange.sequencer.timetable import Slot, Step
from exchange.sequencer.turn import Turn
from exchange.supervision.operations import cancellations, flags, makers, positions


def _closes(reference: Reference, day: date) -> Iterator[Slot]:
    # The slots have no scope, so that a failed review halts no market.
    for market in (*MARKETS, OTC):
        if session := reference.calendar.session(market, day):
            yield Slot(session.closes, market)


def _review(turn: Turn, market: str) -> None:
    if market == RIF:
        positions.carry_positions(turn)
    flags.raise_flags(turn, market)
    if market != OTC and MARKETS[market].regulated and (session := turn.reference.calendar.session(market, turn.today)):
        makers.report_compliance(turn, market, session)


REVIEW = Step("review_session", _("Surveillance after the close"), _review, _closes)
STEPS = [cancellations.END_OVERDUE, makers.FOLLOW_AGREEMENT, REVIEW]
