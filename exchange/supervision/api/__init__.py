"""The calls of supervision."""

from exchange.supervision.api import cancellations

__all__ = ["cancellations"]
