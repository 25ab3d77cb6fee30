from django.utils.translation import gettext_lazy as _

from exchange.members.roles import BROKERS
from exchange.web.navigation import Entry, Group

ENTRIES = [
    Entry(_("Trading screen"), "trade", BROKERS, Group.MAIN, order=1),
    Entry(_("Orders"), "orders", BROKERS, Group.TRADING, order=1),
    Entry(_("Trades"), "trades", BROKERS, Group.TRADING, order=2),
]
