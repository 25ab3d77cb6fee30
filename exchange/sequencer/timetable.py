"""Steps that run by the clock, each once, in order, and stamped with the time at which it was due."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from typing import TYPE_CHECKING

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.module_loading import import_string
from django_stubs_ext import StrOrPromise

from exchange.members import roles
from exchange.rules.calendar import DAY, moment
from exchange.rules.refusal import Phrase
from exchange.sequencer import events, notices, prepared
from exchange.sequencer.models import ScheduledStep
from exchange.sequencer.scopes import VENUE
from exchange.sequencer.turn import Turn, locked

if TYPE_CHECKING:
    from exchange.markets.reference import Reference

logger = logging.getLogger(__name__)
_PENDING = "state = 'pending' AND scope <> ALL(%(halted)s)"
_EARLIEST = f"""
    SELECT id, step, subject, due_at FROM markets_appointment
    WHERE {_PENDING} AND due_at = (SELECT min(due_at) FROM markets_appointment WHERE {_PENDING})
"""


@dataclass(frozen=True)
class Slot:
    """When a step is due, what it is given, and what its failure halts (see `ScheduledStep.scope`)."""

    at: datetime
    subject: str = ""
    scope: str = ""


@dataclass(frozen=True)
class Step:
    """One kind of timed work.

    `run` gets the turn and the slot's subject. It must do nothing if the reason for scheduling it no longer holds.
    `plan` gives a recurring step's slots on one day. A step without it is put on the timetable with `schedule`.
    The name is stored, so it never changes.
    """

    name: str
    label: StrOrPromise
    run: Callable[[Turn, str], None]
    plan: Callable[["Reference", date], Iterable[Slot]] | None = None


@cache
def steps() -> dict[str, Step]:
    """All steps by name, in the order in which those of one instant run."""
    found: list[Step] = []
    for path in settings.TIMETABLE:
        named = import_string(path)
        found += [named] if isinstance(named, Step) else named
    return {step.name: step for step in found}


def schedule(turn: Turn, step: Step, slot: Slot) -> None:
    _add(turn, [(step, slot)], planned=False)


def _add(turn: Turn, slots: list[tuple[Step, Slot]], *, planned: bool) -> None:
    ScheduledStep.objects.bulk_create(
        [
            ScheduledStep(step=step.name, subject=slot.subject, scope=slot.scope, due_at=slot.at, planned=planned)
            for step, slot in slots
        ],
        ignore_conflicts=True,
    )
    for _step, slot in slots:
        turn.wake_at(slot.at)


def plan_today(turn: Turn) -> None:
    """Bring the rest of today's recurring steps into line with the calendar and the parameters.

    A once-a-day step that has already run is not scheduled again, even if its time has moved later. A step that has
    not run, and whose new time has passed, runs now.
    """
    todays = ScheduledStep.objects.filter(
        planned=True, due_at__gte=moment(turn.today), due_at__lt=moment(turn.today + DAY)
    )
    ahead = todays.filter(state=ScheduledStep.State.PENDING, due_at__gt=turn.now)
    displaced = set(ahead.values_list("step", "subject"))
    ahead.delete()
    kept = set(todays.values_list("step", "subject", "due_at"))
    begun = {(name, subject) for name, subject, _at in kept}
    slots = []
    for step in steps().values():
        planned = list(step.plan(turn.reference, turn.today)) if step.plan else []
        times = Counter(slot.subject for slot in planned)
        for slot in planned:
            if times[slot.subject] == 1 and (step.name, slot.subject) in begun - displaced:
                continue
            if slot.at >= turn.now and (step.name, slot.subject, slot.at) not in kept:
                slots.append((step, slot))
            elif slot.at < turn.now and (step.name, slot.subject) in displaced - begun:
                slots.append((step, Slot(turn.now, slot.subject, slot.scope)))
    _add(turn, slots, planned=True)


def upcoming(reference: "Reference") -> QuerySet[ScheduledStep]:
    """What is yet to run, except the steps that wait behind a failed one."""
    if reference.is_halted(VENUE):
        return ScheduledStep.objects.none()
    pending = ScheduledStep.objects.filter(state=ScheduledStep.State.PENDING)
    return pending.exclude(scope__in=reference.halted_scopes).order_by("due_at", "id")


def is_due(turn: Turn) -> bool:
    return turn.next_due_at is not None and turn.next_due_at <= turn.now


def run_due_steps() -> int:
    """Run all that is due, each step in a transaction of its own. Returns how many ran."""
    count = 0
    while True:
        scheduled = None
        try:
            with locked(None) as turn:
                scheduled = _next_due(turn)
                if scheduled is None:
                    return count
                _run(turn, scheduled)
            count += 1
        except (OperationalError, InterfaceError):
            # An outage of the database does not count as a failure of the step, which stays due.
            raise
        except Exception as error:
            if scheduled is None:
                raise
            logger.exception("step %s (%s) failed", scheduled.step, scheduled.subject)
            _mark_failed(scheduled, error)


def catch_up() -> None:
    """Run what a command has just made due. If its turn is still open, the next tick or command does that."""
    if not connection.in_atomic_block:
        run_due_steps()


def _next_due(turn: Turn) -> ScheduledStep | None:
    if not is_due(turn):
        return None
    halted = list(turn.reference.halted_scopes)
    rows = () if VENUE in halted else prepared.execute(_EARLIEST, {"halted": halted})
    earliest = [ScheduledStep(id=id, step=step, subject=subject, due_at=due_at) for id, step, subject, due_at in rows]
    if not earliest or earliest[0].due_at > turn.now:
        turn.wake_at(earliest[0].due_at if earliest else None, exactly=True)
        return None
    rank = {name: position for position, name in enumerate(steps())}
    return min(earliest, key=lambda scheduled: (rank.get(scheduled.step, 0), scheduled.id))


def _run(turn: Turn, scheduled: ScheduledStep) -> None:
    turn.now = scheduled.due_at
    prepared.execute("UPDATE markets_appointment SET state = 'done' WHERE id = %s", [scheduled.id])
    turn.journal(events.StepRan(step=scheduled.step, subject=scheduled.subject))
    steps()[scheduled.step].run(turn, scheduled.subject)


def _mark_failed(scheduled: ScheduledStep, error: Exception) -> None:
    cause = f"{type(error).__name__}: {error}"[:1000]
    with locked(None) as turn:
        still_due = ScheduledStep.objects.filter(id=scheduled.id, state=ScheduledStep.State.PENDING)
        if not still_due.update(state=ScheduledStep.State.FAILED, error=cause):
            return
        turn.reference_changed()
        turn.journal(events.StepFailed(step=scheduled.step, subject=scheduled.subject, error=cause))
        step = steps().get(scheduled.step)
        name = step.label if step else scheduled.step
        notices.notify(
            turn,
            notices.staff(roles.CONTROL),
            "step_failed",
            Phrase("A scheduled step has failed"),
            Phrase(
                "The step %(step)s, due at %(due)s, failed with: %(cause)s. What depends on it waits for a retry.",
                step=Phrase("%(name)s: %(of)s", name=name, of=scheduled.subject) if scheduled.subject else name,
                due=scheduled.due_at,
                cause=cause,
            ),
            link=reverse("control-room"),
        )


def retry(turn: Turn, scheduled: ScheduledStep) -> None:
    """Put a failed step back. It runs, with those that waited behind it, before the next command."""
    ScheduledStep.objects.filter(id=scheduled.id).update(state=ScheduledStep.State.PENDING, error="")
    turn.reference_changed()
    turn.wake_at(scheduled.due_at)
