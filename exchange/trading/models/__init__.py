from exchange.trading.models.floor import CashCover, ListingState, StockCover
from exchange.trading.models.records import Call, Order, Trade

__all__ = ["Call", "CashCover", "ListingState", "Order", "StockCover", "Trade"]
