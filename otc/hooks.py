"""What OTC trading registers with the apps below it."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q

from exchange.membership.hooks import ACCOUNT_USES
from exchange.rules.calendar import moment
from exchange.sequencer.models import Entry
from exchange.supervision.hooks import DROPPED_DEALS, DroppedDeal
from otc import queries


def has_open_deals(account: str) -> bool:
    return queries.open_deals().filter(Q(buyer_account=account) | Q(seller_account=account)).exists()


def dropped_deals(day: date) -> Iterator[DroppedDeal]:
    for entry in Entry.objects.filter(kind="otc.dropped", at__gte=moment(day)).order_by("seq"):
        if (data := entry.data)["confirmed"]:
            yield DroppedDeal(data["deal"], data["buyer"], data["seller"], entry.instrument, data["reason"])


ACCOUNT_USES.register(has_open_deals)
DROPPED_DEALS.register(dropped_deals)
