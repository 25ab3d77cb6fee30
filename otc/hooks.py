"""What OTC trading registers with the apps below it."""

from exchange.membership.hooks import ACCOUNT_USES
from exchange.supervision.hooks import DROPPED_DEALS
from otc import queries

ACCOUNT_USES.register(queries.has_open_deals)
DROPPED_DEALS.register(queries.dropped_deals)
