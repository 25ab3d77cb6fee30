"""Reading orders, books, trades and cover from the tables."""

from exchange.trading.queries.cover import cash_cover, stock_cover, stocks_of
from exchange.trading.queries.market import (
    DEFAULT_DEPTH,
    MAX_DEPTH,
    Level,
    Quote,
    indicative,
    instrument_codes,
    levels,
    listing_order,
    quote,
    quotes,
)
from exchange.trading.queries.records import as_seen_by, order_of, orders_of, trades_seen_by, unsettled_trades

__all__ = [
    "DEFAULT_DEPTH",
    "MAX_DEPTH",
    "Level",
    "Quote",
    "as_seen_by",
    "cash_cover",
    "indicative",
    "instrument_codes",
    "levels",
    "listing_order",
    "order_of",
    "orders_of",
    "quote",
    "quotes",
    "stock_cover",
    "stocks_of",
    "trades_seen_by",
    "unsettled_trades",
]
