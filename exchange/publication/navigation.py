from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from exchange.members.roles import ANYONE, BOARD
from exchange.publication.queries import feed
from exchange.web.navigation import ATTENTION, MENU, Attention, Group, MenuItem

MENU.register(
    MenuItem(_("Prices"), "front", ANYONE, Group.PUBLIC, order=5),
    MenuItem(_("Results"), "results", ANYONE, Group.PUBLIC, order=10),
    MenuItem(_("Indices"), "indices", ANYONE, Group.PUBLIC, order=20),
    MenuItem(pgettext_lazy("public feed", "Live"), "live", ANYONE, Group.PUBLIC, order=25),
    MenuItem(_("Calendar"), "public-calendar", ANYONE, Group.PUBLIC, order=30),
    MenuItem(_("Announcements"), "public-announcements", ANYONE, Group.PUBLIC, order=35),
    MenuItem(_("Public feed"), "feed-control", BOARD, Group.MARKETS, order=80),
)
ATTENTION.register(
    Attention(_("Public feeds that are delayed or stopped"), "feed-control", BOARD, lambda user: len(feed.restricted()))
)
