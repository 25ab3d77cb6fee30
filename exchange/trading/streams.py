"""The parts of the trading screen that are rendered once and pushed to every broker."""

from collections.abc import Callable

from exchange.members.roles import BROKERS
from exchange.trading.views.market import MarketView
from exchange.web.feeds import FEEDS, Feed, shared


def _feed(name: str, part: Callable[[MarketView], str]) -> Feed:
    return Feed(name, lambda code: part(shared(MarketView, code)), BROKERS)


FEEDS.register(
    _feed("screen-watch", MarketView.watch),
    _feed("screen-heading", MarketView.heading),
    _feed("screen-book", MarketView.book),
    _feed("screen-activity", MarketView.activity),
)
