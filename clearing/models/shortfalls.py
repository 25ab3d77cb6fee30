"""A shortfall groups an account's suspended sales of one instrument. Queries work out how much is missing."""

from django.db import models
from django.db.models import Q

from exchange.markets.models import Instrument
from exchange.members.models import Account, User
from exchange.trading.models import Order, Trade


class Shortfall(models.Model):
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    opened_at = models.DateTimeField()
    # The earliest `buy_by` among its trades that are still suspended. A closed shortfall keeps its last value.
    buy_by = models.DateField()
    closed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["account", "instrument"], condition=Q(closed_at=None), name="one_open_shortfall"
            )
        ]


class SuspendedTrade(models.Model):
    """A trade that a run could not settle. The row stays when the trade ends."""

    trade = models.OneToOneField(Trade, models.PROTECT, primary_key=True, related_name="+")
    shortfall = models.ForeignKey(Shortfall, models.PROTECT, related_name="trades")
    suspended_at = models.DateTimeField()
    # The next trading day. After it the trade may be ended with compensation.
    buy_by = models.DateField()
    compensation_grosze = models.BigIntegerField(null=True)

    @property
    def outcome(self) -> str:
        return self.trade.status if self.compensation_grosze is None else "compensated"


class BuyIn(models.Model):
    """An order or a cleared OTC deal that the seller has named as buying what is missing."""

    shortfall = models.ForeignKey(Shortfall, models.PROTECT, related_name="buy_ins")
    order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="+", db_index=False)
    deal = models.BigIntegerField(null=True)
    # The terms when it was named.
    quantity = models.BigIntegerField()
    price_grosze = models.IntegerField(null=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(order=None) ^ Q(deal=None), name="buy_in_is_order_or_deal"),
        ]
