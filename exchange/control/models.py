"""Decisions and requests. What matching reads of them is in `exchange.markets`."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from exchange.markets.models import Instrument, Suspension
from exchange.members.models import MARKET_CHOICES, Member, User

REASON_LENGTH = 500


class Requester(models.TextChoices):
    """Who asked for a suspension, if not the exchange itself."""

    CLEARING = "clearing", _("Clearing house")
    SUPERVISOR = "supervisor", _("Supervisor (KNF)")


class Request(models.Model):
    """Something asked of the exchange, with its answer."""

    class Status(models.TextChoices):
        WAITING = "waiting", pgettext_lazy("request to the exchange", "Waiting")
        GRANTED = "granted", pgettext_lazy("request to the exchange", "Granted")
        DECLINED = "declined", pgettext_lazy("request to the exchange", "Declined")

    at = models.DateTimeField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    market = models.CharField(max_length=4, choices=MARKET_CHOICES, blank=True)
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, related_name="+")
    reason = models.CharField(max_length=REASON_LENGTH)
    status = models.CharField(max_length=8, choices=Status, default=Status.WAITING)
    decided_at = models.DateTimeField(null=True)
    answer = models.CharField(max_length=REASON_LENGTH, blank=True)

    class Meta:
        abstract = True


class SuspensionRequest(Request):
    """The clearing house's request to suspend trading."""

    until = models.DateTimeField()
    suspension = models.OneToOneField(Suspension, models.PROTECT, null=True, related_name="+")


class RemovalRequest(Request):
    """A member's request that the exchange remove its orders: all, or those of one market or instrument."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    removed = models.PositiveIntegerField(null=True)


class BandChange(models.Model):
    """A band's new width, where None lifts the band. A timed change ends at `until`, when `restores_bp` returns."""

    class Band(models.TextChoices):
        STATIC = "static", _("Static band")
        DYNAMIC = "dynamic", _("Dynamic band")

    at = models.DateTimeField()
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    band = models.CharField(max_length=7, choices=Band)
    width_bp = models.PositiveIntegerField(null=True)
    until = models.DateTimeField(null=True)
    restores_bp = models.PositiveIntegerField(null=True)
    # When a timed change ran out, or a later change replaced it.
    ended_at = models.DateTimeField(null=True)
    extreme = models.BooleanField()
    reason = models.CharField(max_length=REASON_LENGTH, blank=True)
    agreement = models.CharField(max_length=REASON_LENGTH, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["instrument", "band"],
                condition=Q(until__isnull=False, ended_at=None),
                name="one_timed_change_per_band",
            )
        ]


class SettingChange(models.Model):
    """Who gave a parameter its value from a date, and why."""

    at = models.DateTimeField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.CharField(max_length=64, db_index=True)
    holds_from = models.DateField()
    value = models.BigIntegerField()
    reason = models.CharField(max_length=REASON_LENGTH)
    # When it was withdrawn, or another value was set for the same date.
    replaced_at = models.DateTimeField(null=True)


class PublishedCalendar(models.Model):
    year = models.PositiveSmallIntegerField(primary_key=True)
    at = models.DateTimeField()


class ConsultedMember(models.Model):
    """A member that the session operator may consult before it approves a balancing's price."""

    member = models.OneToOneField(Member, models.PROTECT, primary_key=True, related_name="+")
    since = models.DateField()
