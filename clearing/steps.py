"""The clearing house's day."""

from collections.abc import Iterator
from datetime import date, time

from django.utils.translation import gettext_lazy as _

from clearing import parameters
from clearing.operations.settlement import run_clearing
from exchange.markets.reference import CLEARING, Reference
from exchange.markets.timetable import Slot, Step
from exchange.rules.calendar import is_business_day, moment


def _clearing_time(reference: Reference, day: date) -> Iterator[Slot]:
    if is_business_day(day):
        yield Slot(moment(day, time(*divmod(reference.value(parameters.CLEARING_TIME, day), 60))), scope=CLEARING)


STEPS = [Step("clearing_run", _("Clearing run"), run_clearing, _clearing_time)]
