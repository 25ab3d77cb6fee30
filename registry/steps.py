"""Warning the holders of an instrument that will soon stop being quoted."""

from collections.abc import Iterator
from datetime import date, time

from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from exchange.markets.reference import Reference
from exchange.rules.calendar import moment
from exchange.rules.markets import RPM
from exchange.rules.refusal import Phrase
from exchange.rules.units import Quantity, Unit
from exchange.sequencer import notices
from exchange.sequencer.timetable import Slot, Step
from exchange.sequencer.turn import Turn
from registry import parameters
from registry.models import Holding
from registry.operations import holds

_WARNING_TIME = time(7)


def _warnings(reference: Reference, day: date) -> Iterator[Slot]:
    days_left = {reference.value(one, day) for one in (parameters.FIRST_WARNING_DAYS, parameters.LAST_WARNING_DAYS)}
    for instrument in reference.instruments.values():
        if instrument.market == RPM and instrument.last_day and (instrument.last_day - day).days in days_left:
            yield Slot(moment(day, _WARNING_TIME), instrument.code)


def _warn_holders(turn: Turn, code: str) -> None:
    instrument = turn.reference.instruments[code]
    held = Holding.objects.filter(certificate__instrument=code, free__gt=0).values_list("account")
    for account, quantity in held.annotate(total=Sum("free")).order_by("account"):
        notices.notify(
            turn,
            holds.holders(turn.reference.accounts[account]),
            "instrument_ending",
            Phrase("%(instrument)s is quoted only until %(day)s", instrument=code, day=instrument.last_day),
            Phrase(
                "Account %(account)s holds %(quantity)s. After that day these rights can no longer be traded.",
                account=account,
                quantity=Quantity(quantity, Unit(instrument.unit)),
            ),
            link=f"/register/holdings?instrument={code}",
        )


STEPS = [Step("warn_holders", _("Warning to the holders of an ending instrument"), _warn_holders, _warnings)]
