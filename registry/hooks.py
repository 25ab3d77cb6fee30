"""What the register registers with the apps below it."""

from exchange.membership.hooks import ACCOUNT_USES
from registry.models import Holding


def has_blocked_rights(account: str) -> bool:
    return Holding.objects.filter(account=account, blocked__gt=0).exists()


ACCOUNT_USES.register(has_blocked_rights)
