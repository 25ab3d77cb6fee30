"""The futures' API endpoints."""

from clearing.futures.api import margin_calls, positions, prices

__all__ = ["margin_calls", "positions", "prices"]
