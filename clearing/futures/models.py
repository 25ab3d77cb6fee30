"""Margin calls, the orders placed to close a member out, and the positions that were delivered."""

from django.db import models
from django.db.models import Q
from django.utils.translation import pgettext_lazy

from exchange.markets.fields import WholeNumberField
from exchange.markets.models import Instrument
from exchange.members.models import Account, Member
from exchange.sequencer import guards
from exchange.trading.models import Order


class MarginCall(models.Model):
    """A demand to pay in cash. It lasts for as long as the member's limit is below zero."""

    class Status(models.TextChoices):
        OPEN = "open", pgettext_lazy("margin call", "Open")
        OVERDUE = "overdue", pgettext_lazy("margin call", "Overdue")
        MET = "met", pgettext_lazy("margin call", "Met")

    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    status = models.CharField(max_length=7, choices=Status, default=Status.OPEN)
    called_at = models.DateTimeField()
    deadline = models.DateTimeField()
    met_at = models.DateTimeField(null=True)
    called_grosze = WholeNumberField()
    # How far below zero the limit is now.
    missing_grosze = WholeNumberField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member"], condition=Q(met_at=None), name="one_unmet_call")]


class CloseOut(models.Model):
    order = models.OneToOneField(Order, models.PROTECT, primary_key=True, related_name="+")
    call = models.ForeignKey(MarginCall, models.PROTECT, related_name="close_outs")
    reason = models.CharField(max_length=500)


class DeliveredPosition(models.Model):
    """An account's position when its series was delivered, and the gain or loss that was paid for it."""

    at = models.DateTimeField()
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    net = models.BigIntegerField()
    price_grosze = models.IntegerField()
    gain_grosze = WholeNumberField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["instrument", "account"], name="delivered_once")]
        triggers = [guards.append_only()]
