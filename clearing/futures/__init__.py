"""Futures in clearing: positions, margin and delivery."""
