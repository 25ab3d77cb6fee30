from django.utils.translation import gettext_lazy as _

from exchange.members import roles
from exchange.site.imports import queries
from exchange.site.imports.kinds import IMPORTERS
from exchange.web.navigation import Attention, Entry, Group

ENTRIES = [
    Entry(_("Imports"), "imports", roles.BROKERS, Group.TRADING, order=90),
    Entry(_("Imports"), "imports", roles.REGISTRAR, Group.REGISTER, order=90),
    Entry(_("Imports"), "imports", roles.CLEARING, Group.CLEARING, order=90),
    Entry(_("Imports"), "imports", roles.BOARD, Group.MEMBERS, order=90),
]
ATTENTION = [Attention(_("Imports to confirm"), "imports", IMPORTERS, queries.awaiting, query="status=ready")]
