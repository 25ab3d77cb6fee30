"""What supervision asks of the apps above it."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import NamedTuple

from exchange.hooks import Hook
from exchange.sequencer.timetable import Step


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
