"""What membership asks of the apps above it."""

from collections.abc import Callable

from exchange.hooks import Hook

# Each takes an account's code, and returns True if its app still uses the account, which then cannot be closed.
ACCOUNT_USES = Hook[Callable[[str], bool]]("account_uses")
