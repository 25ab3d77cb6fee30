"""Who reads the clearing house's books."""

from exchange.members import roles

# They see every member's.
OVERSEERS = roles.CLEARING | roles.OVERSIGHT
# A member's users see its own.
READERS = OVERSEERS | roles.MEMBERS
# A holder has these pages in no menu, and comes to them from a notice.
IN_MENU = OVERSEERS | roles.BROKERS
