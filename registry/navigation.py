from django.utils.translation import gettext_lazy as _

from exchange.members import roles
from exchange.members.models import User
from exchange.web.navigation import ATTENTION, MENU, Attention, Group, MenuItem
from registry import queries
from registry.access import READERS, STAFF

_HOLDER = roles.MEMBERS - roles.BROKERS


def _count_waiting_blocks(user: User) -> int:
    return queries.waiting_blocks(user).count()


MENU.register(
    MenuItem(_("The register today"), "register-desk", roles.REGISTRAR, order=1, count=_count_waiting_blocks),
    MenuItem(_("Holdings"), "holdings", _HOLDER, order=1),
    MenuItem(_("Certificates"), "certificates", STAFF, Group.REGISTER, order=10),
    MenuItem(_("Holdings"), "holdings", READERS - _HOLDER, Group.REGISTER, order=20),
    MenuItem(_("Blocks and redemptions"), "blocks", READERS, Group.REGISTER, order=30),
    MenuItem(_("Seizures"), "seizures", READERS, Group.REGISTER, order=40),
    MenuItem(_("Account statement"), "register-statement", READERS, Group.REGISTER, order=50),
    MenuItem(_("Verify a document"), "verify", roles.ANYONE, Group.PUBLIC, order=90, rare=True),
)
ATTENTION.register(
    Attention(
        _("Blocks awaiting the decision of URE"),
        "blocks",
        roles.REGISTRAR,
        _count_waiting_blocks,
        query="status=blocked",
    )
)
