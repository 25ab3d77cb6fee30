from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from exchange.members.roles import ANYONE, BOARD
from exchange.publication import feed
from exchange.web.navigation import Attention, Entry, Group

ENTRIES = [
    Entry(_("Prices"), "front", ANYONE, Group.PUBLIC, order=5),
    Entry(_("Results"), "results", ANYONE, Group.PUBLIC, order=10),
    Entry(_("Indices"), "indices", ANYONE, Group.PUBLIC, order=20),
    Entry(pgettext_lazy("public feed", "Live"), "live", ANYONE, Group.PUBLIC, order=25),
    Entry(_("Calendar"), "public-calendar", ANYONE, Group.PUBLIC, order=30),
    Entry(_("Announcements"), "public-announcements", ANYONE, Group.PUBLIC, order=35),
    Entry(_("Public feed"), "feed-control", BOARD, Group.MARKETS, order=80),
]
ATTENTION = [
    Attention(_("Public feeds that are delayed or stopped"), "feed-control", BOARD, lambda user: len(feed.restricted()))
]
