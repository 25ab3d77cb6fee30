"""Reading the register."""

from django.db.models import Q, QuerySet

from registry.models import Holding


def holdings_of(member: str) -> QuerySet[Holding]:
    held = Holding.objects.filter(Q(free__gt=0) | Q(blocked__gt=0), account__member=member)
    return held.select_related("certificate__instrument")
