"""The start of each day, and the seeds of the draws."""

import secrets
from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext_lazy as _

from exchange.markets import events
from exchange.markets.models import DaySeed
from exchange.markets.operations import listing
from exchange.markets.reference import Reference
from exchange.rules.calendar import DAY, days, moment
from exchange.rules.markets import MARKETS
from exchange.sequencer import timetable
from exchange.sequencer.models import Venue
from exchange.sequencer.scopes import VENUE
from exchange.sequencer.timetable import Slot, Step
from exchange.sequencer.turn import Turn

SEEDS_AHEAD = DAY * 7


def follow_calendar(turn: Turn) -> None:
    """Make listings, seeds and today's timetable agree with the calendar. Call after changing it."""
    listing.list_due(turn)
    _commit_to_seeds(turn)
    timetable.plan_today(turn)


def start_day(turn: Turn, _subject: str = "") -> None:
    follow_calendar(turn)
    timetable.schedule(turn, START_DAY, Slot(moment(turn.today + DAY), scope=VENUE))


def _commit_to_seeds(turn: Turn) -> None:
    made = set(DaySeed.objects.filter(day__gte=turn.today).values_list("day", flat=True))
    for day in days(turn.today, turn.today + SEEDS_AHEAD):
        if day not in made and turn.reference.calendar.sessions(day):
            seed = DaySeed.objects.create(day=day, secret=Venue.objects.get().fixed_seed or secrets.token_hex(32))
            turn.journal(events.SeedCommitted(day=day, sha256=seed.commitment))


def _last_close(reference: Reference, day: date) -> Iterator[Slot]:
    if sessions := reference.calendar.sessions(day):
        yield Slot(max(session.closes for session in sessions.values()))


def _reveal_seed(turn: Turn, _subject: str) -> None:
    # A halted market may still have an auction to hold, so the seed stays secret. Retrying its step runs this again.
    if any(turn.reference.is_halted(market) for market in MARKETS):
        return
    closed_today = any(slot.at <= turn.now for slot in _last_close(turn.reference, turn.today))
    last_day = turn.today if closed_today else turn.today - DAY
    for seed in DaySeed.objects.filter(day__lte=last_day, revealed_at=None).order_by("day"):
        seed.revealed_at = turn.now
        seed.save()
        turn.journal(events.SeedRevealed(day=seed.day, seed=seed.secret))


START_DAY = Step("start_day", _("Start of the day"), start_day)
REVEAL_SEED = Step("reveal_seed", _("Publication of the day's seed"), _reveal_seed, _last_close)
