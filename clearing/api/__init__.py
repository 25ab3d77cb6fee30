"""The clearing house's calls."""

from clearing.api import collateral

__all__ = ["collateral"]
