"""The API for instruments, orders and trades."""

from exchange.trading.api import instruments, orders, trades

__all__ = ["instruments", "orders", "trades"]
