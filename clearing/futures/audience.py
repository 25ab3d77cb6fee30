"""Who sees positions and margins: a member its own, and these staff everybody's."""

from exchange.members import roles

STAFF = roles.CLEARING | roles.OVERSIGHT
PAGES = roles.BROKERS | STAFF
API = roles.MEMBERS | STAFF
