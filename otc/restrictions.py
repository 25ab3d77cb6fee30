"""What among OTC deals keeps an account from being closed."""

from django.db.models import Q

from otc import queries


def has_open_deals(account: str) -> bool:
    return queries.open_deals().filter(Q(buyer_account=account) | Q(seller_account=account)).exists()


# Found by `exchange.membership`, which cannot import this app.
ACCOUNT_USES = [has_open_deals]
