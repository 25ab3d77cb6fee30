"""Founding an exchange on a migrated database."""

from datetime import datetime

from django.utils import timezone

from exchange.control import events
from exchange.markets.steps import start_day
from exchange.rules.markets import MARKETS
from exchange.sequencer import timetable
from exchange.sequencer.models import ScheduledStep, Venue
from exchange.sequencer.turn import Turn, locked
from exchange.trading.operations import sessions


class WrongKind(Exception):
    """The database holds a real exchange where a sandbox was asked for, or the other way round."""


def open_venue(*, sandbox: bool | None, stopped_at: datetime | None = None) -> Venue:
    """Found the venue if the database has none. `sandbox=None` accepts either kind, and founds a real one."""
    defaults = {"sandbox": bool(sandbox), "last_at": stopped_at or timezone.now(), "clock_stopped_at": stopped_at}
    venue, _created = Venue.objects.get_or_create(defaults=defaults)
    if sandbox is not None and venue.sandbox != sandbox:
        raise WrongKind("this database holds " + ("a sandbox" if venue.sandbox else "a real exchange"))
    if not ScheduledStep.objects.exists():
        with locked(None) as turn:
            if not ScheduledStep.objects.exists():
                begin(turn)
        timetable.run_due_steps()
    return venue


def begin(turn: Turn) -> None:
    """List the instruments and start the timetable of an empty venue."""
    turn.journal(events.VenueOpened())
    start_day(turn)
    for market in MARKETS:
        sessions.follow_phase(turn, market)
