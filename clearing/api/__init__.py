"""The clearing house's calls."""

from clearing.api import collateral, ledgers, shortfalls, statements

__all__ = ["collateral", "ledgers", "shortfalls", "statements"]
