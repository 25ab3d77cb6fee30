"""Retrying a step that failed."""

from exchange.control import events, queries
from exchange.markets.steps import REVEAL_SEED
from exchange.members.models import User
from exchange.rules.refusal import Refusal
from exchange.sequencer import timetable
from exchange.sequencer.models import ScheduledStep
from exchange.sequencer.runner import sequenced


def retry_failed_step(*, by: User, step_id: int, reason: str = "") -> ScheduledStep:
    """Run a failed step again, and then those that waited behind it, each stamped with its own time."""
    with sequenced(by) as turn:
        scheduled = queries.scheduled_step(step_id)
        if scheduled.state != ScheduledStep.State.FAILED:
            raise Refusal("wrong_state", "Only a failed step can be retried.")
        turn.journal(events.StepRetried(step=scheduled.step, subject=scheduled.subject, reason=reason))
        timetable.retry(turn, scheduled)
        # The day's seed for draws is not revealed while a market is halted, so that step must run again.
        timetable.schedule(turn, REVEAL_SEED, timetable.Slot(turn.now))
    timetable.catch_up()
    return queries.scheduled_step(step_id)
