from django.utils.translation import gettext_lazy as _

from exchange.members.roles import SIGNED_IN
from exchange.signin import queries
from exchange.web.navigation import ATTENTION, MENU, Attention, Group, MenuItem

MENU.register(
    MenuItem(_("Notices"), "notices", SIGNED_IN, Group.INBOX, count=queries.unread),
    MenuItem(_("Your settings"), "own-settings", SIGNED_IN, Group.USER, order=10),
)
ATTENTION.register(Attention(_("Unread notices"), "notices", SIGNED_IN, queries.unread, query="state=unread"))
