"""Orders, trades and auctions. Only `exchange.trading.store` and `exchange.trading.operations.trades` write them."""

from datetime import date, datetime

from django.db import models
from django.db.models import F, Q

from exchange.markets.fields import WholeNumberField
from exchange.markets.models import Instrument
from exchange.members.models import Account, Member, User
from exchange.rules import events
from exchange.rules.orders import LIVE

UNSETTLED = ("concluded", "suspended")


class Order(models.Model):
    id = models.BigIntegerField(primary_key=True)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    broker = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    placed_at = models.DateTimeField()
    side = models.CharField(max_length=4)
    quantity = models.BigIntegerField()
    price_grosze = models.IntegerField(null=True)
    validity = models.CharField(max_length=5)
    until_day = models.DateField(null=True)
    until_at = models.DateTimeField(null=True)
    # A stop order's trigger, with the keys `instrument`, `on`, `when` and `price_grosze`.
    trigger = models.JSONField(null=True)
    close_out = models.BooleanField()
    # The regulatory fields of an order in a financial instrument.
    regulatory_fields = models.JSONField(null=True, db_column="particulars")
    filled = models.BigIntegerField()
    priority = models.BigIntegerField()
    status = models.CharField(max_length=9)
    reason = models.CharField(max_length=32, blank=True)
    triggered = models.BooleanField()
    changed_at = models.DateTimeField()
    changed_seq = models.BigIntegerField(db_index=True)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(filled__gte=0, filled__lte=F("quantity")), name="filled_within_quantity")
        ]
        indexes = [
            models.Index(fields=["member", "id"], name="order_of_member"),
            models.Index(fields=["member", "id"], condition=Q(status__in=[*map(str, LIVE)]), name="order_live"),
            models.Index(
                fields=["instrument", "side", "price_grosze"], condition=Q(status="open"), name="order_in_book"
            ),
        ]

    @property
    def remaining(self) -> int:
        return self.quantity - self.filled

    @property
    def until(self) -> date | datetime | None:
        return self.until_day or self.until_at

    @property
    def is_live(self) -> bool:
        return self.status in LIVE


class Trade(models.Model):
    class Status(models.TextChoices):
        CONCLUDED = "concluded"
        SETTLED = "settled"
        SUSPENDED = "suspended"
        CANCELLED = "cancelled"

    id = models.BigIntegerField(primary_key=True)
    at = models.DateTimeField()
    day = models.DateField()
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    kind = models.CharField(max_length=13)
    price_grosze = models.IntegerField()
    quantity = models.BigIntegerField()
    value_grosze = WholeNumberField()
    buyer = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    buyer_account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    seller = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    seller_account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    buy_order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="purchases")
    sell_order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="sales")
    # The `CallAuction.number` of the auction or balancing that made it, if one did.
    call_number = models.PositiveIntegerField(null=True)
    status = models.CharField(max_length=9, choices=Status)
    # When it was settled or cancelled.
    closed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(quantity__gt=0, price_grosze__gt=0), name="trade_is_positive")
        ]
        indexes = [
            models.Index(fields=["day", "instrument", "id"], name="trade_of_day"),
            models.Index(fields=["instrument", "day", "id"], name="trade_of_instrument"),
            models.Index(fields=["buyer", "id"], name="trade_of_buyer"),
            models.Index(fields=["seller", "id"], name="trade_of_seller"),
            models.Index(fields=["instrument", "id"], condition=Q(status__in=UNSETTLED), name="trade_unsettled"),
        ]

    def terms(self) -> events.Trade:
        return events.Trade(
            self.instrument_id,
            events.TradeKind(self.kind),
            self.price_grosze,
            self.quantity,
            self.buyer_id,
            self.buyer_account_id,
            self.seller_id,
            self.seller_account_id,
            self.buy_order_id,
            self.sell_order_id,
            self.call_number,
            self.id,
        )


class CallAuction(models.Model):
    """An auction or a balancing, with its book at that moment. Where low and high differ, the price was drawn."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField()
    number = models.PositiveIntegerField()
    kind = models.CharField(max_length=13)
    at = models.DateTimeField()
    price_grosze = models.IntegerField(null=True)
    low_grosze = models.IntegerField(null=True)
    high_grosze = models.IntegerField(null=True)
    volume = WholeNumberField()
    # Pairs of price and quantity, best first.
    bids = models.JSONField()
    asks = models.JSONField()

    class Meta:
        db_table = "trading_call"
        constraints = [models.UniqueConstraint(fields=["day", "instrument", "number"], name="one_call_per_number")]
