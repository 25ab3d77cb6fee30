"""Orders, trades, cover, sessions and the trading screen."""
