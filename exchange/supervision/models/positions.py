"""The supervisor's position limits, and exemptions from them."""

from django.db import models
from django.db.models import Q
from django.utils.translation import pgettext_lazy

from exchange.markets.models import Instrument
from exchange.members.models import Account, Member
from exchange.trading.models import HedgingCode


class PositionLimit(models.Model):
    """In force until `ended_at`, when it is lifted or replaced."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    quantity = models.BigIntegerField()
    decision = models.CharField(max_length=500)
    set_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["instrument"], condition=Q(ended_at=None), name="one_position_limit")
        ]


class CarriedPositions(models.Model):
    """The positions from an instrument's final trades up to `last_trade`, so that a read sums only later trades."""

    instrument = models.OneToOneField(Instrument, models.PROTECT, primary_key=True, related_name="+")
    last_trade = models.BigIntegerField(default=0)
    # Rows of the member, the holder, the net position and its hedged part.
    positions = models.JSONField(default=list)


class HedgingApplication(models.Model):
    class Status(models.TextChoices):
        APPLIED = "applied", pgettext_lazy("hedging application", "Awaiting the board")
        GRANTED = "granted", pgettext_lazy("hedging application", "Code granted")
        REJECTED = "rejected", pgettext_lazy("hedging application", "Rejected")
        REVOKED = "revoked", pgettext_lazy("hedging application", "Code revoked")

    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    entity = models.CharField(max_length=200)
    activity = models.CharField(max_length=500)
    # The supervisor's approval of the exemption.
    approval = models.CharField(max_length=200)
    applied_at = models.DateTimeField()
    status = models.CharField(max_length=8, choices=Status, default=Status.APPLIED)
    decided_at = models.DateTimeField(null=True)
    reason = models.CharField(max_length=500, blank=True)
    code = models.OneToOneField(HedgingCode, models.PROTECT, null=True, related_name="+")
