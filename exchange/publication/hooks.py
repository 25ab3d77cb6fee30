"""What publication asks of the apps above it, and what it registers with those below."""

from collections.abc import Callable, Iterable
from datetime import date, datetime

from exchange.hooks import Hook
from exchange.publication.queries.restrictions import hidden_markets
from exchange.trading.hooks import HIDDEN_MARKETS

# The start and end of each period in which the board annulled trading in a futures series, given its code and a day.
ANNULLED_PERIODS = Hook[Callable[[str, date], Iterable[tuple[datetime, datetime]]]]("annulled_periods")

HIDDEN_MARKETS.register(hidden_markets)
