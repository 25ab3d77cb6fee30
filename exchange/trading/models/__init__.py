from exchange.trading.models.floor import CashCover, ListingState, StockCover
from exchange.trading.models.particulars import BrokerDefaults, HedgingCode
from exchange.trading.models.records import Call, Order, Trade

__all__ = ["BrokerDefaults", "Call", "CashCover", "HedgingCode", "ListingState", "Order", "StockCover", "Trade"]
