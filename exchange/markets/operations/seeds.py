"""The seeds of the draws: each day's hash is published ahead, and the seed itself after the last close."""

import secrets
from collections.abc import Iterator
from datetime import date

from exchange.markets import events
from exchange.markets.models import DaySeed
from exchange.markets.reference import Reference
from exchange.rules.calendar import DAY, days
from exchange.rules.markets import MARKETS
from exchange.sequencer.models import Venue
from exchange.sequencer.timetable import Slot
from exchange.sequencer.turn import Turn

SEEDS_AHEAD = DAY * 7


def commit_to_seeds(turn: Turn) -> None:
    made = set(DaySeed.objects.filter(day__gte=turn.today).values_list("day", flat=True))
    for day in days(turn.today, turn.today + SEEDS_AHEAD):
        if day not in made and turn.reference.calendar.sessions(day):
            seed = DaySeed.objects.create(day=day, secret=Venue.objects.get().fixed_seed or secrets.token_hex(32))
            turn.journal(events.SeedCommitted(day=day, sha256=seed.commitment))


def last_close(reference: Reference, day: date) -> Iterator[Slot]:
    if sessions := reference.calendar.sessions(day):
        yield Slot(max(session.closes for session in sessions.values()))


def reveal_seed(turn: Turn, _subject: str) -> None:
    # A halted market may still have an auction to hold, so the seed stays secret. Retrying its step runs this again.
    if any(turn.reference.is_halted(market) for market in MARKETS):
        return
    closed_today = any(slot.at <= turn.now for slot in last_close(turn.reference, turn.today))
    last_day = turn.today if closed_today else turn.today - DAY
    for seed in DaySeed.objects.filter(day__lte=last_day, revealed_at=None).order_by("day"):
        seed.revealed_at = turn.now
        seed.save()
        turn.journal(events.SeedRevealed(day=seed.day, seed=seed.secret))
