"""Who reads the clearing house's books."""

from exchange.members import roles

# These roles see every member's records.
OVERSEERS = roles.CLEARING | roles.OVERSIGHT
# A member's users see only its own.
READERS = OVERSEERS | roles.MEMBERS
# A holder may open these pages from a notice's link, but does not have them in the menu.
IN_MENU = OVERSEERS | roles.BROKERS
