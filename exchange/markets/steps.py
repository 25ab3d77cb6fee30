"""The start of each day, and the publication of its seed."""

from django.utils.translation import gettext_lazy as _

from exchange.markets.operations import listing
from exchange.markets.operations.seeds import commit_to_seeds, last_close, reveal_seed
from exchange.rules.calendar import DAY, moment
from exchange.sequencer import timetable
from exchange.sequencer.scopes import VENUE
from exchange.sequencer.timetable import Slot, Step
from exchange.sequencer.turn import Turn


def follow_calendar(turn: Turn) -> None:
    """Make listings, seeds and today's timetable agree with the calendar. Call after changing it."""
    listing.list_due(turn)
    commit_to_seeds(turn)
    timetable.plan_today(turn)


def start_day(turn: Turn, _subject: str = "") -> None:
    follow_calendar(turn)
    timetable.schedule(turn, START_DAY, Slot(moment(turn.today + DAY), scope=VENUE))


START_DAY = Step("start_day", _("Start of the day"), start_day)
REVEAL_SEED = Step("reveal_seed", _("Publication of the day's seed"), reveal_seed, last_close)
