"""Who a user is, and the groups of roles that pages and API endpoints admit."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    BROKER = "broker", _("Broker")
    SUPERVISING_BROKER = "supervising_broker", _("Supervising broker")
    HOLDER = "holder", _("Register member")
    BOARD = "board", _("Board")
    OPERATOR = "operator", _("Session operator")
    REGISTRAR = "registrar", _("Registrar")
    CLEARING = "clearing", _("Clearing house")
    SUPERVISOR = "supervisor", _("Supervisor (KNF)")


Roles = frozenset[str]

BOARD: Roles = frozenset({Role.BOARD})
OPERATOR: Roles = frozenset({Role.OPERATOR})
REGISTRAR: Roles = frozenset({Role.REGISTRAR})
CLEARING: Roles = frozenset({Role.CLEARING})
SUPERVISOR: Roles = frozenset({Role.SUPERVISOR})
SUPERVISING_BROKER: Roles = frozenset({Role.SUPERVISING_BROKER})
BROKERS: Roles = SUPERVISING_BROKER | {Role.BROKER}
MEMBERS: Roles = BROKERS | {Role.HOLDER}
CONTROL = BOARD | OPERATOR
OVERSIGHT = CONTROL | SUPERVISOR
STAFF = OVERSIGHT | REGISTRAR | CLEARING
SIGNED_IN = MEMBERS | STAFF
NOBODY = "nobody"
ANYONE: Roles = SIGNED_IN | {NOBODY}
