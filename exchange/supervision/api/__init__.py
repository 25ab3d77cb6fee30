"""The API endpoints of supervision."""

from exchange.supervision.api import annulments, audit, cancellations, defaults, flags, makers, positions

__all__ = ["annulments", "audit", "cancellations", "defaults", "flags", "makers", "positions"]
