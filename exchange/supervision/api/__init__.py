"""The calls of supervision."""

from exchange.supervision.api import annulments, audit, cancellations, makers, positions

__all__ = ["annulments", "audit", "cancellations", "makers", "positions"]
