"""The clearing house's API endpoints."""

from clearing.api import collateral, ledgers, shortfalls, statements

__all__ = ["collateral", "ledgers", "shortfalls", "statements"]
