from exchange.trading.models.records import CallAuction, Order, Trade
from exchange.trading.models.regulatory_fields import BrokerDefaults, HedgingCode
from exchange.trading.models.state import CashCover, ListingState, StockCover

__all__ = ["BrokerDefaults", "CallAuction", "CashCover", "HedgingCode", "ListingState", "Order", "StockCover", "Trade"]
