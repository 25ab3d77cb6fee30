"""What supervision asks of the apps above it, and what it registers with those below."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import NamedTuple

from exchange.hooks import Hook
from exchange.publication.hooks import ANNULLED_PERIODS
from exchange.sequencer.timetable import Step
from exchange.supervision.queries.annulled_periods import annulled_periods


class DroppedDeal(NamedTuple):
    id: int
    buyer: str
    seller: str
    instrument: str
    reason: str


# Trades can be cancelled only until this step runs.
CLEARING_RUN = Hook[Step]("clearing_run")
# The OTC deals that both parties had confirmed, and that were dropped on this day.
DROPPED_DEALS = Hook[Callable[[date], Iterable[DroppedDeal]]]("dropped_deals")


ANNULLED_PERIODS.register(annulled_periods)
