"""Market makers' agreements, the times at which they need not quote, and their compliance reports."""

from functools import cached_property

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from exchange.markets.models import Instrument
from exchange.members.models import MARKET_CHOICES, Account, Member


class Agreement(models.Model):
    class Status(models.TextChoices):
        UNCONFIRMED = "unconfirmed", pgettext_lazy("agreement", "Awaiting the clearing house")
        CONFIRMED = "confirmed", pgettext_lazy("agreement", "Awaiting its first day")
        ACTIVE = "active", pgettext_lazy("agreement", "In force")
        ENDED = "ended", pgettext_lazy("agreement", "Ended")

    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    market = models.CharField(max_length=4, choices=MARKET_CHOICES)
    instruments = models.ManyToManyField(Instrument, related_name="maker_agreements")
    min_quantity = models.BigIntegerField()
    max_spread_bp = models.PositiveIntegerField()
    min_presence_bp = models.PositiveIntegerField()
    first_day = models.DateField()
    last_day = models.DateField(null=True)
    status = models.CharField(max_length=11, choices=Status, default=Status.UNCONFIRMED)
    confirmed_at = models.DateTimeField(null=True)
    started_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)

    @cached_property
    def instrument_codes(self) -> list[str]:
        """`queries.makers` annotates each row with these, which spares this property's query."""
        return sorted(instrument.code for instrument in self.instruments.all())


class Exemption(models.Model):
    """Exceptional circumstances: one market maker's own or, without `member`, those that the exchange announced."""

    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    market = models.CharField(max_length=4, choices=MARKET_CHOICES)
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, related_name="+", db_index=False)
    reason = models.CharField(max_length=500)
    since = models.DateTimeField()
    until = models.DateTimeField(null=True)


class ComplianceReport(models.Model):
    """One session in one instrument, measured at its close."""

    class Verdict(models.TextChoices):
        MET = "met", _("Obligation met")
        MISSED = "missed", _("Obligation missed")
        EXEMPT = "exempt", _("No obligation")

    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="reports", db_index=False)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField()
    obliged = models.DurationField()
    exempt = models.DurationField()
    quoted = models.DurationField()
    presence_bp = models.PositiveIntegerField(null=True)
    verdict = models.CharField(max_length=6, choices=Verdict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["agreement", "day", "instrument"], name="one_report_a_session")]
