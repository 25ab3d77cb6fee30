from django.utils.translation import gettext_lazy as _

from exchange.members.roles import BROKERS
from exchange.web.navigation import MENU, Group, MenuItem

MENU.register(
    MenuItem(_("Trading screen"), "trade", BROKERS, Group.MAIN, order=1),
    MenuItem(_("Orders"), "orders", BROKERS, Group.TRADING, order=1),
    MenuItem(_("Trades"), "trades", BROKERS, Group.TRADING, order=2),
)
