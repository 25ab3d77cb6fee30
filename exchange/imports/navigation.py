from django.utils.translation import gettext_lazy as _

from exchange.imports import queries
from exchange.imports.kinds import IMPORTERS
from exchange.members import roles
from exchange.web.navigation import ATTENTION, MENU, Attention, Group, MenuItem

MENU.register(
    MenuItem(_("Imports"), "imports", roles.BROKERS, Group.TRADING, order=90),
    MenuItem(_("Imports"), "imports", roles.REGISTRAR, Group.REGISTER, order=90),
    MenuItem(_("Imports"), "imports", roles.CLEARING, Group.CLEARING, order=90),
    MenuItem(_("Imports"), "imports", roles.BOARD, Group.MEMBERS, order=90),
)
ATTENTION.register(Attention(_("Imports to confirm"), "imports", IMPORTERS, queries.awaiting, query="status=ready"))
