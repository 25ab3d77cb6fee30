"""Who may read the register."""

from exchange.members import roles

# The whole register.
STAFF = roles.REGISTRAR | roles.SUPERVISOR
# A member reads only its own part.
READERS = STAFF | roles.MEMBERS
