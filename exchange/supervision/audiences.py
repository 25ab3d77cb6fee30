"""Who is told."""

from django.db.models import Q

from exchange.markets import notices
from exchange.members import roles

ALL_BROKERS = notices.staff(roles.BROKERS)
BOARD = notices.staff(roles.BOARD)
CONTROL = notices.staff(roles.CONTROL)
CLEARING = notices.staff(roles.CLEARING)
SUPERVISOR = notices.staff(roles.SUPERVISOR)


def brokers_of(*members: str) -> Q:
    return notices.members(*members) & ALL_BROKERS
