"""Published results, announcements, and the board's decisions on the public feed."""

from django.db import models
from django.db.models import Q
from django.utils.translation import pgettext_lazy

from exchange.markets.fields import WholeNumberField
from exchange.markets.models import Instrument
from exchange.members.models import MARKET_CHOICES
from exchange.sequencer import guards

CURRENT = Q(superseded_at=None, published_at__isnull=False)
PRICED = Q(index_grosze__isnull=False) | Q(settlement_price_grosze__isnull=False)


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
    # How the settlement price was reached: see `events.SettlementWorking`.
    settlement_working = models.JSONField(null=True)
    # Loaded from the time before this exchange, so it has no trades in the tables.
    imported = models.BooleanField(default=False, db_default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["day", "instrument", "segment", "version"], name="one_result_per_version"),
            models.UniqueConstraint(
                fields=["instrument", "segment", "day"], condition=Q(superseded_at=None), name="one_current_result"
            ),
        ]
        indexes = [
            models.Index(fields=["day"], condition=Q(published_at=None), name="result_withheld"),
            models.Index(fields=["instrument", "segment", "day"], condition=CURRENT & PRICED, name="result_priced"),
        ]

    @property
    def index_name(self) -> str:
        name = self.instrument.index_name
        return f"{name}TP" if name and self.segment == Segment.OTC else name

    @property
    def price_grosze(self) -> int | None:
        """The day's headline price: the index, or a futures series' settlement price."""
        return self.index_grosze or self.settlement_price_grosze


class Announcement(models.Model):
    at = models.DateTimeField()
    kind = models.CharField(max_length=48)
    # By language.
    titles = models.JSONField()
    bodies = models.JSONField()


class FeedDecision(models.Model):
    """The mode of a market's public feed from journal entry `seq` on. Publication times are derived from these."""

    class Mode(models.TextChoices):
        LIVE = "live", pgettext_lazy("public feed", "Live")
        DELAYED = "delayed", pgettext_lazy("public feed", "Delayed")
        STOPPED = "stopped", pgettext_lazy("public feed", "Stopped")

    seq = models.BigIntegerField(primary_key=True)
    at = models.DateTimeField()
    market = models.CharField(max_length=4, choices=MARKET_CHOICES)
    mode = models.CharField(max_length=7, choices=Mode)
    delay_minutes = models.PositiveIntegerField(default=0)
    reason = models.CharField(max_length=500)
    # For information: only another decision ends this one.
    expected_until = models.DateTimeField(null=True)

    class Meta:
        triggers = [guards.append_only()]
