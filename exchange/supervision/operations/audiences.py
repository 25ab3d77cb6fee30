"""The recipients of supervision's notices, as filters on users."""

from django.db.models import Q

from exchange.members import roles
from exchange.sequencer import notices

ALL_BROKERS = notices.staff(roles.BROKERS)
BOARD = notices.staff(roles.BOARD)
CONTROL = notices.staff(roles.CONTROL)
CLEARING = notices.staff(roles.CLEARING)
SUPERVISOR = notices.staff(roles.SUPERVISOR)


def brokers_of(*members: str) -> Q:
    return notices.members(*members) & ALL_BROKERS
