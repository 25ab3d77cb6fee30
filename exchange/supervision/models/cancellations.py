"""Members' requests to cancel trades, and the exchange's own annulments."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from exchange.markets.models import Instrument, Suspension
from exchange.members.models import Member, User
from exchange.trading.models import Trade


class RequestStatus(models.TextChoices):
    ASKED = "asked", pgettext_lazy("cancellation request", "Awaiting an answer")
    CONSENTED = "consented", pgettext_lazy("cancellation request", "Awaiting the board")
    REFUSED = "refused", pgettext_lazy("cancellation request", "No consent")
    CANCELLED = "cancelled", pgettext_lazy("cancellation request", "Trade cancelled")
    DECLINED = "declined", pgettext_lazy("cancellation request", "Declined")
    WITHDRAWN = "withdrawn", pgettext_lazy("cancellation request", "Withdrawn")


UNDECIDED = ("asked", "consented")


class CancellationRequest(models.Model):
    class Error(models.TextChoices):
        PRICE = "price", _("Wrong price")
        QUANTITY = "quantity", _("Wrong quantity")
        SIDE = "side", _("Wrong side (buy or sell)")

    requester = models.ForeignKey(Member, models.PROTECT, related_name="+")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    error = models.CharField(max_length=8, choices=Error)
    explanation = models.CharField(max_length=500, blank=True)
    fee_grosze = models.BigIntegerField()
    # Derived from the statuses of its trades, by `queries.cancellations.status_of`.
    status = models.CharField(max_length=9, choices=RequestStatus, default=RequestStatus.ASKED)
    asked_at = models.DateTimeField()
    answer_by = models.DateTimeField()
    # The next clearing run, once it is on the timetable.
    decide_by = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)
    decision_reason = models.CharField(max_length=500, blank=True)

    class Meta:
        indexes = [models.Index(fields=["id"], condition=Q(status__in=UNDECIDED), name="request_undecided")]


class RequestedTrade(models.Model):
    """One trade of a request. An order can hit several members, and each answers for its own trades."""

    request = models.ForeignKey(CancellationRequest, models.PROTECT, related_name="items")
    trade = models.ForeignKey(Trade, models.PROTECT, related_name="+")
    other_party = models.ForeignKey(Member, models.PROTECT, related_name="+")
    status = models.CharField(max_length=9, choices=RequestStatus, default=RequestStatus.ASKED)
    answered_at = models.DateTimeField(null=True)
    refusal_reason = models.CharField(max_length=500, blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["trade"], condition=Q(status__in=UNDECIDED), name="one_request_per_trade")
        ]


class Annulment(models.Model):
    """Trades that the exchange has cancelled of its own accord."""

    class Kind(models.TextChoices):
        BAND_MALFUNCTION = "band_malfunction", _("Malfunction of the bands")
        SESSION = "session", _("Whole session")
        SERIES = "series", _("A series in a period")

    kind = models.CharField(max_length=16, choices=Kind)
    at = models.DateTimeField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    reason = models.CharField(max_length=500)
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, related_name="+", db_index=False)
    since = models.DateTimeField(null=True)
    until = models.DateTimeField(null=True)
    trades = models.ManyToManyField(Trade, related_name="annulments")
    trade_count = models.PositiveIntegerField()
    removed_orders = models.PositiveIntegerField(default=0)
    suspension = models.ForeignKey(Suspension, models.PROTECT, null=True, related_name="+", db_index=False)
