"""Making the control room's decisions, and looking at what they tell and run."""

from contextlib import contextmanager
from dataclasses import replace

import pytest

from exchange.members.models import Notice
from exchange.rules.calendar import WARSAW
from exchange.sequencer import timetable
from exchange.sequencer.models import ScheduledStep
from tests.support.browser import post_form
from tests.support.exchange import MAY, TUE, warsaw


def suspend(ex, who, until, **scope):
    return ex.post(who, "/suspensions", until=until, reason="a fault", **scope)


def state(ex, code):
    return ex.get(None, f"/instruments/{code}")


def set_terms(ex, code, **terms):
    return ex.patch("board", f"/instruments/{code}", **terms)


def set_hours(ex, day, market, **hours):
    return ex.call("board", "PUT", f"/calendar/{day}/{market}", {"reason": "a fault", **hours})


def decide(ex, day, market, action, **more):
    return ex.post("board", f"/calendar/{day}/{market}/{action}", reason="a fault", **more)


def start_balancing(ex):
    """MAY is in balancing from 09:00 on Tuesday, at 108.00 against a dynamic band of 95.00 to 105.00."""
    set_terms(ex, MAY, reference_price="100.00")
    ex.at(TUE, "09:00")
    ex.trade("A", "B", 5, "108.00", MAY)


def told(kind):
    """The users that have a notice of this kind."""
    return sorted(Notice.objects.filter(kind=kind).values_list("user__name", flat=True))


def last_notice(kind, language="en"):
    return Notice.objects.filter(kind=kind).latest("id").bodies[language]


def runs(step, subject, day):
    """The hours at which a step has run on a day."""
    done = ScheduledStep.objects.filter(step=step, subject=subject, state="done", due_at__date=warsaw(day).date())
    return [f"{at.astimezone(WARSAW):%H:%M:%S}" for at in done.order_by("due_at").values_list("due_at", flat=True)]


@contextmanager
def broken(name, subject=""):
    """Make a step fail after it has done its work."""
    step = timetable.steps()[name]

    def run(turn, given):
        step.run(turn, given)
        if given == subject:
            raise RuntimeError("out of order")

    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(timetable.steps(), name, replace(step, run=run))
        yield


def send(client, path, **values):
    return post_form(client, path, values)
