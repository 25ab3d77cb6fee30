"""The close of OTC entry."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext_lazy as _

from exchange.markets.reference import Reference
from exchange.rules.calendar import moment
from exchange.rules.markets import OTC, RPM
from exchange.sequencer import clock
from exchange.sequencer.timetable import Slot, Step
from exchange.sequencer.turn import Turn
from otc import queries, rules
from otc.operations import acceptance, extra


def _closing_slots(reference: Reference, day: date) -> Iterator[Slot]:
    if session := reference.calendar.session(OTC, day):
        yield Slot(session.closes, scope=RPM)
    # If the board has just cancelled the day or ended it early, its open deals have no close ahead of them.
    # Add a slot for them, at once or at an extra deal's own deadline.
    deals = list(queries.open_deals().filter(day=day))
    if deals and not (session and clock.now() < session.closes):
        closes = {rules.deadline_of(reference.calendar, deal) or moment(day) for deal in deals}
        yield from (Slot(max(at, clock.now()), f"up to {deals[-1].priority}", RPM) for at in sorted(closes))


def _close_entry(turn: Turn, _subject: str) -> None:
    acceptance.accept_or_drop_deals(turn)
    extra.lapse_requests(turn)


STEPS = [Step(extra.CLOSE_ENTRY, _("Acceptance of OTC deals"), _close_entry, _closing_slots)]
