"""The API of the public site."""

from exchange.publication.api import announcements, auctions, calendar, feed, indices, results

__all__ = ["announcements", "auctions", "calendar", "feed", "indices", "results"]
