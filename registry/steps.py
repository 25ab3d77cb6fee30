"""The timetable's step that warns holders before an instrument's last day."""

from collections.abc import Iterator
from datetime import date, time

from django.utils.translation import gettext_lazy as _

from exchange.markets.reference import Reference
from exchange.rules.calendar import moment
from exchange.rules.markets import RPM
from exchange.sequencer.timetable import Slot, Step
from registry import parameters
from registry.operations import expiry

_WARNING_TIME = time(7)


def _warning_slots(reference: Reference, day: date) -> Iterator[Slot]:
    warnings = parameters.FIRST_WARNING_DAYS, parameters.LAST_WARNING_DAYS
    days_left = {reference.value(parameter, day) for parameter in warnings}
    for instrument in reference.instruments.values():
        if instrument.market == RPM and instrument.last_day and (instrument.last_day - day).days in days_left:
            yield Slot(moment(day, _WARNING_TIME), instrument.code)


STEPS = [
    Step("warn_holders", _("Warning to the holders of an ending instrument"), expiry.notify_holders, _warning_slots)
]
