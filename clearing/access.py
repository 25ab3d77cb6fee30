"""Who reads the clearing house's books."""

from exchange.members import roles

# They see every member's.
OVERSEERS = roles.CLEARING | roles.OVERSIGHT
# A member's users see its own.
READERS = OVERSEERS | roles.MEMBERS
