"""The futures' calls."""

from clearing.futures.api import calls, positions, prices

__all__ = ["calls", "positions", "prices"]
