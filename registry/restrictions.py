"""What in the register keeps an account from being closed."""

from registry.models import Holding


def has_blocked_rights(account: str) -> bool:
    return Holding.objects.filter(account=account, blocked__gt=0).exists()


# Found by `exchange.membership`, which cannot import this app.
ACCOUNT_USES = [has_blocked_rights]
