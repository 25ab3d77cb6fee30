"""Retrying a step that failed."""

from exchange.control import queries
from exchange.markets import timetable
from exchange.markets.models import Appointment
from exchange.markets.sequencer import sequenced
from exchange.markets.steps import REVEAL_SEED
from exchange.members.models import User
from exchange.rules.refusal import Refusal


def retry_step(*, by: User, appointment_id: int, reason: str = "") -> Appointment:
    """Run a failed step again, and then those that waited behind it, each stamped with its own time."""
    with sequenced(by) as turn:
        appointment = queries.appointment(appointment_id)
        if appointment.state != Appointment.State.FAILED:
            raise Refusal("wrong_state", "Only a failed step can be retried.")
        turn.record("step.retried", step=appointment.step, subject=appointment.subject, reason=reason)
        timetable.retry(turn, appointment)
        # A seed stays secret while a market is halted.
        timetable.schedule(turn, REVEAL_SEED, timetable.Slot(turn.now))
    timetable.catch_up()
    return queries.appointment(appointment_id)
