"""What the register registers with the apps below it."""

from exchange.membership.hooks import ACCOUNT_USES
from registry import queries

ACCOUNT_USES.register(queries.has_blocked_rights)
