"""What membership asks of the apps above it."""

from collections.abc import Callable

from exchange.hooks import Hook

# Each says whether something of its app keeps the account with this code from being closed.
ACCOUNT_USES = Hook[Callable[[str], bool]]("account_uses")
