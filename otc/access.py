"""Who may read about deals. A member sees only its own."""

from exchange.members import roles

DEAL_READERS = roles.BROKERS | roles.OVERSIGHT
EXTRA_DEAL_READERS = DEAL_READERS | roles.CLEARING
