"""Reading the clearing house's books."""

from clearing.queries.balances import Standing, standing

__all__ = ["Standing", "standing"]
