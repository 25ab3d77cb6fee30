"""What surveillance has found."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from exchange.markets.models import Instrument
from exchange.members.models import Member, User


class Flag(models.Model):
    class Kind(models.TextChoices):
        SELF_TRADE = "self_trade", _("Self-trade")
        OTC_PRICE = "otc_price", _("OTC price far from the index")
        DROPPED_DEAL = "dropped_deal", _("Confirmed deal dropped")
        POSITION_LIMIT = "position_limit", _("Position above the limit")

    class Status(models.TextChoices):
        OPEN = "open", pgettext_lazy("flag", "To review")
        CLOSED = "closed", pgettext_lazy("flag", "Closed")

    kind = models.CharField(max_length=16, choices=Kind)
    day = models.DateField()
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    # The trade's or the deal's number, the member or the position's holder, according to the kind.
    subject = models.CharField(max_length=32)
    # The buyer, where there are two parties.
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    counterparty = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+", db_index=False)
    figures = models.JSONField()
    raised_at = models.DateTimeField()
    status = models.CharField(max_length=6, choices=Status, default=Status.OPEN)
    closed_at = models.DateTimeField(null=True)
    closed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    finding = models.CharField(max_length=500, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "kind", "instrument", "subject"], name="one_flag")]
        indexes = [models.Index(fields=["id"], condition=Q(status="open"), name="flag_open")]
