"""Published results and announcements."""

from django.db import models
from django.db.models import Q

from exchange.markets.fields import WholeNumberField
from exchange.markets.models import Instrument


class Segment(models.TextChoices):
    SESSION = "session"
    OTC = "otc"


class Result(models.Model):
    """One version of a day's figures. A correction is a new version, and the earlier one is kept."""

    day = models.DateField()
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    segment = models.CharField(max_length=7, choices=Segment)
    version = models.PositiveIntegerField(default=1)
    # Why this version replaced the one before.
    correction = models.CharField(max_length=500, blank=True)
    # Null while an OTC day waits for the next session's close.
    published_at = models.DateTimeField(null=True)
    superseded_at = models.DateTimeField(null=True)
    index_grosze = models.IntegerField(null=True)
    auction_price_grosze = models.IntegerField(null=True)
    min_price_grosze = models.IntegerField(null=True)
    max_price_grosze = models.IntegerField(null=True)
    volume = WholeNumberField(default=0)
    value_grosze = WholeNumberField(default=0)
    # The sum of price times quantity.
    weight = WholeNumberField(default=0)
    trades = models.PositiveIntegerField(default=0)
    cleared_trades = models.PositiveIntegerField(default=0)
    uncleared_trades = models.PositiveIntegerField(default=0)
    settlement_price_grosze = models.IntegerField(null=True)
    settlement_method = models.PositiveSmallIntegerField(null=True)
    # How the settlement price was reached.
    settlement_working = models.JSONField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["day", "instrument", "segment", "version"], name="one_result_per_version"),
            models.UniqueConstraint(
                fields=["instrument", "segment", "day"], condition=Q(superseded_at=None), name="one_current_result"
            ),
        ]
        indexes = [models.Index(fields=["day"], condition=Q(published_at=None), name="result_withheld")]

    @property
    def index_name(self) -> str:
        name = self.instrument.index_name
        return f"{name}TP" if name and self.segment == Segment.OTC else name


class Announcement(models.Model):
    at = models.DateTimeField()
    kind = models.CharField(max_length=48)
    # By language.
    titles = models.JSONField()
    bodies = models.JSONField()
