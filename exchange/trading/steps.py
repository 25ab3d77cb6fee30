"""Trading's scheduled steps: phase changes, the expiry of orders and the end of a balancing."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext_lazy as _

from exchange.markets.reference import Reference
from exchange.rules.calendar import moment
from exchange.rules.markets import MARKETS
from exchange.sequencer.timetable import Slot, Step
from exchange.trading.operations import sessions
from exchange.trading.store import saving


def _midnight(_reference: Reference, day: date) -> Iterator[Slot]:
    return (Slot(moment(day), market, market) for market in MARKETS)


def _phase_changes(reference: Reference, day: date) -> Iterator[Slot]:
    return (Slot(at, market, market) for market in MARKETS for at in reference.calendar.phase_changes(market, day))


EXPIRE_ORDERS = Step(saving.EXPIRE_ORDERS, _("Expiry of orders"), sessions.expire_orders, _midnight)
END_BALANCING = Step(saving.END_BALANCING, _("Earliest end of a balancing"), sessions.follow_decisions)
CHANGE_PHASE = Step("change_phase", _("Change of phase"), sessions.follow_phase, _phase_changes)
