"""The clearing house's steps in the timetable."""

from collections.abc import Iterator
from datetime import date, time

from django.utils.translation import gettext_lazy as _

from clearing.futures.queries.series import clearing_run_on
from clearing.operations.settlement import run_clearing
from clearing.operations.statements import issue_evening_statements
from exchange.markets.reference import Reference
from exchange.rules.calendar import DAY, is_business_day, moment
from exchange.rules.markets import OTC
from exchange.sequencer.scopes import CLEARING
from exchange.sequencer.timetable import Slot, Step

# The latest time that a clearing run can be set to. It leaves half an hour for the mail to arrive by 18:30.
EVENING = time(18)


def _clearing_time(reference: Reference, day: date) -> Iterator[Slot]:
    if is_business_day(day):
        yield Slot(clearing_run_on(reference, day), scope=CLEARING)


def _eve_of_trading(reference: Reference, day: date) -> Iterator[Slot]:
    if reference.calendar.sessions(day + DAY) or reference.calendar.session(OTC, day + DAY):
        yield Slot(moment(day, EVENING))


RUN = Step("clearing_run", _("Clearing run"), run_clearing, _clearing_time)
STEPS = [
    RUN,
    Step("evening_statements", _("Statements of limits and holdings"), issue_evening_statements, _eve_of_trading),
]
