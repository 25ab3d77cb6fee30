"""What trading asks of the apps above it."""

from collections.abc import Callable

from exchange.hooks import Hook
from exchange.members.models import User
from exchange.rules.margin import Position

# The markets whose current state is hidden from this user, because the board has delayed or stopped their feed.
HIDDEN_MARKETS = Hook[Callable[[User | None], set[str]]]("hidden_markets")
# A member's positions in a futures series, given the member's code and the series' code.
POSITIONS = Hook[Callable[[str, str], list[Position]]]("positions")
