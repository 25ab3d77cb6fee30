"""Prompting the board to review stale reference prices and listed instruments."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.control import queries
from exchange.markets.models import Instrument
from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.rules.calendar import moment
from exchange.rules.refusal import Phrase
from exchange.sequencer import notices
from exchange.sequencer.timetable import Slot, Step
from exchange.sequencer.turn import Turn


def _review_days(reference: Reference, day: date) -> Iterator[Slot]:
    if day == queries.quarter_start(day) or any(
        instrument.review_on == day for instrument in reference.instruments.values()
    ):
        yield Slot(moment(day))


def _prompt(turn: Turn, _subject: str) -> None:
    board = notices.staff(roles.BOARD)
    today = turn.today
    if today == queries.quarter_start(today) and (stale := list(queries.stale_reference_prices(today))):
        text = Phrase("These stood for the whole of the last quarter: %(codes)s.", codes=_codes(stale))
        link = f"{reverse('control-instruments')}?needs=price_review"
        notices.notify(turn, board, "price_review", Phrase("Reference prices to review"), text, link=link)
    if due := list(queries.due_for_review(today).filter(review_on=today)):
        text = Phrase("Today is the date of the regular review of: %(codes)s.", codes=_codes(due))
        link = f"{reverse('control-instruments')}?needs=review"
        notices.notify(turn, board, "instrument_review", Phrase("Instruments to review"), text, link=link)


def _codes(instruments: list[Instrument]) -> str:
    return ", ".join(sorted(instrument.code for instrument in instruments))


PROMPT_REVIEWS = Step("prompt_reviews", _("Reminder of reviews"), _prompt, _review_days)
