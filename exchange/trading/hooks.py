"""What trading asks of the apps above it."""

from collections.abc import Callable

from exchange.hooks import Hook
from exchange.members.models import User
from exchange.rules.margin import Position

# The markets whose present state is kept from this reader, because the board has delayed or stopped their feed.
HIDDEN_MARKETS = Hook[Callable[[User | None], set[str]]]("hidden_markets")
# A member's positions in a futures series, given both codes.
POSITIONS = Hook[Callable[[str, str], list[Position]]]("positions")
