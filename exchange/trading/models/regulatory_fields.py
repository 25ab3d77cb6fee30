"""Brokers' defaults and hedging codes, which fill and check an order's regulatory fields.

They are cached, so an operation that writes them must call `Turn.reference_changed`.
"""

from django.db import models

from exchange.members.models import CODE_LENGTH, Account, User

REGULATORY_FIELD_LENGTH = 254


class BrokerDefaults(models.Model):
    broker = models.OneToOneField(User, models.PROTECT, primary_key=True, related_name="+")
    client = models.CharField(max_length=REGULATORY_FIELD_LENGTH, blank=True)
    non_executing_broker = models.CharField(max_length=REGULATORY_FIELD_LENGTH, blank=True)
    investment_decision = models.CharField(max_length=REGULATORY_FIELD_LENGTH, blank=True)
    execution = models.CharField(max_length=REGULATORY_FIELD_LENGTH, blank=True)
    hedging_code = models.CharField(max_length=CODE_LENGTH, blank=True)


class HedgingCode(models.Model):
    """Marks orders on one account as reducing risk."""

    code = models.CharField(primary_key=True, max_length=CODE_LENGTH)
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    revoked_at = models.DateTimeField(null=True)
