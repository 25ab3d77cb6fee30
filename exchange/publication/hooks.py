"""What publication registers with the apps below it."""

from exchange.publication.queries.restrictions import hidden_markets
from exchange.trading.hooks import HIDDEN_MARKETS

HIDDEN_MARKETS.register(hidden_markets)
