"""The public calls."""

from exchange.publication.api import calendar, results

__all__ = ["calendar", "results"]
