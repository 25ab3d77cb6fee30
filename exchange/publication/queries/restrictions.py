"""What a delayed or stopped feed hides on the routes of other apps."""

from collections.abc import Callable

from exchange.members import roles
from exchange.members.models import User
from exchange.publication.models import Result
from exchange.publication.queries import feed


def hidden_markets(user: User | None) -> set[str]:
    """The markets whose feed is delayed or stopped for this user. Brokers and staff always see every market."""
    if user and user.role in roles.BROKERS | roles.STAFF:
        return set()
    return {decision.market for decision in feed.restricted()}


def screen(user: User | None) -> Callable[[Result], Result]:
    """A function that removes the trades from a settlement price's working while that day's reports are withheld."""
    hidden = hidden_markets(user)

    def screened(result: Result) -> Result:
        instrument = result.instrument if hidden else None
        if result.settlement_working and instrument and feed.withholds(instrument, result.day):
            result.settlement_working = result.settlement_working | {"trades": []}
        return result

    return screened
