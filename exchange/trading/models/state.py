"""The stored part of `TradingState` besides orders: each listing's phase and last price, and the cover totals.

`changed_seq` lets a process whose cache is behind load only the rows that changed.
"""

from django.db import models

from exchange.markets.fields import WholeNumberField
from exchange.markets.models import Instrument
from exchange.members.models import Account, Member
from exchange.rules.cover import Cash, Stock


class ListingState(models.Model):
    instrument = models.OneToOneField(Instrument, models.PROTECT, primary_key=True, related_name="state")
    phase = models.CharField(max_length=12)
    suspended = models.BooleanField()
    last_price_grosze = models.IntegerField(null=True)
    # How many auctions and balancings the session has had. Each takes its number from this count.
    calls = models.PositiveIntegerField()
    auction_due = models.BooleanField()
    balancing_until = models.DateTimeField(null=True)
    changed_seq = models.BigIntegerField()


class CashCover(models.Model):
    member = models.OneToOneField(Member, models.PROTECT, primary_key=True, related_name="+")
    limit_grosze = WholeNumberField()
    open_buys_milli = WholeNumberField()
    unsettled_milli = WholeNumberField()
    changed_seq = models.BigIntegerField()

    def totals(self) -> Cash:
        return Cash(self.limit_grosze, self.open_buys_milli, self.unsettled_milli)


class StockCover(models.Model):
    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    held = WholeNumberField()
    open_sells = WholeNumberField()
    unsettled_sales = WholeNumberField()
    unsettled_purchases = WholeNumberField()
    changed_seq = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["account", "instrument"], name="one_stock_cover")]

    def totals(self) -> Stock:
        return Stock(self.held, self.open_sells, self.unsettled_sales, self.unsettled_purchases)
