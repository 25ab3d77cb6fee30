"""Reference data that matching reads. Whoever writes it calls `Turn.reference_changed`."""

from datetime import date

from django.db import models
from django.db.models import Q

from exchange.members.models import CODE_LENGTH, MARKET_CHOICES, Member, User
from exchange.rules.markets import MARKETS, Market


class InstrumentQuerySet(models.QuerySet["Instrument"]):
    def quoted_on(self, day: date) -> "InstrumentQuerySet":
        return self.filter(Q(last_day=None) | Q(last_day__gte=day), first_day__lte=day)


class Instrument(models.Model):
    code = models.CharField(primary_key=True, max_length=CODE_LENGTH)
    market = models.CharField(max_length=4, choices=MARKET_CHOICES)
    unit = models.CharField(max_length=10)
    index_name = models.CharField(max_length=16, blank=True)
    first_day = models.DateField()
    last_day = models.DateField(null=True, blank=True)
    review_on = models.DateField(null=True, blank=True)
    # A copy of the latest `ReferencePrice`.
    reference_price_grosze = models.IntegerField(null=True, blank=True)
    # None where the market has no such band, or the board has lifted it.
    static_band_bp = models.PositiveIntegerField(null=True, blank=True)
    dynamic_band_bp = models.PositiveIntegerField(null=True, blank=True)
    max_quantity = models.BigIntegerField(null=True, blank=True)
    min_cleared_quantity = models.BigIntegerField(null=True, blank=True)

    objects = InstrumentQuerySet.as_manager()

    def __str__(self) -> str:
        return self.code

    @property
    def rules(self) -> Market:
        return MARKETS[self.market]

    def is_quoted(self, day: date) -> bool:
        return self.first_day <= day <= (self.last_day or day)


class ReferencePrice(models.Model):
    """The history of a static band's reference. The highest id is in force."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="reference_prices")
    day = models.DateField()
    price_grosze = models.IntegerField()
    from_session = models.BooleanField()


class SessionChange(models.Model):
    """The board's change to one day of a market, or of `OTC`. Without hours there is no session."""

    market = models.CharField(max_length=4)
    day = models.DateField()
    opens = models.DateTimeField(null=True)
    closes = models.DateTimeField(null=True)
    reason = models.CharField(max_length=500)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["market", "day"], name="one_change_per_session"),
            models.CheckConstraint(
                condition=Q(opens=None, closes=None)
                | Q(opens__isnull=False, closes__isnull=False, opens__lte=models.F("closes")),
                name="a_session_opens_before_it_closes",
            ),
        ]


class Suspension(models.Model):
    """Covers one instrument or, without one, the whole market. It is in force until `ended_at` is set."""

    market = models.CharField(max_length=4, choices=MARKET_CHOICES)
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, blank=True, related_name="suspensions")
    reason = models.CharField(max_length=500)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    requested_by = models.CharField(max_length=16, blank=True)
    started_at = models.DateTimeField()
    until = models.DateTimeField()
    consented_at = models.DateTimeField(null=True, blank=True)
    ended_at = models.DateTimeField(null=True, blank=True)

    def covers(self, instrument: Instrument) -> bool:
        return self.market == instrument.market and self.instrument_id in (None, instrument.code)


class MarketMaker(models.Model):
    """A member that makes a market in an instrument at present, and so may not trade with itself there."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "instrument"], name="one_maker_status")]


class ParameterValue(models.Model):
    """A value of a `Parameter`, from a date on."""

    key = models.CharField(max_length=64)
    holds_from = models.DateField()
    value = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "holds_from"], name="one_value_per_day")]
