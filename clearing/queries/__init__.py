"""Reading the clearing house's books."""

from clearing.queries.balances import MemberCover, member_cover

__all__ = ["MemberCover", "member_cover"]
