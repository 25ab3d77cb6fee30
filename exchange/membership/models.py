"""Applications for membership, and the checklists for admission to a market."""

from django.db import models
from django.utils.translation import pgettext_lazy

from exchange.members.models import MARKET_CHOICES, Member, User


class Application(models.Model):
    """A firm asks for a register account and, if it names markets, for admission to them."""

    class Status(models.TextChoices):
        WAITING = "waiting", pgettext_lazy("application", "Waiting")
        ACCEPTED = "accepted", pgettext_lazy("application", "Accepted")
        REJECTED = "rejected", pgettext_lazy("application", "Rejected")

    name = models.CharField(max_length=200)
    nip = models.CharField(max_length=10, blank=True)
    lei = models.CharField(max_length=20, blank=True)
    address = models.CharField(max_length=300)
    contact_name = models.CharField(max_length=120)
    contact_email = models.EmailField()
    language = models.CharField(max_length=2)
    markets = models.JSONField(default=list)
    brokerage_house = models.BooleanField(default=False)
    own_software = models.BooleanField(default=False)
    submitted_at = models.DateTimeField()
    # The wall clock and a keyed digest of the sender's network address, for the public form's limits.
    received_at = models.DateTimeField(auto_now_add=True, db_index=True)
    sender = models.CharField(max_length=64, blank=True)
    status = models.CharField(max_length=8, choices=Status, default=Status.WAITING, db_index=True)
    decided_at = models.DateTimeField(null=True, blank=True)
    reason = models.CharField(max_length=500, blank=True)
    member = models.ForeignKey(Member, models.PROTECT, null=True, blank=True, related_name="+")


class Checklist(models.Model):
    """Opened when a member asks for admission to a market, and deleted when that is declined or revoked."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="checklists")
    market = models.CharField(max_length=4, choices=MARKET_CHOICES)
    opened_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "market"], name="one_checklist_per_market")]


class Evidence(models.Model):
    """The confirmation of one requirement. `note` names the document or the test that shows it."""

    checklist = models.ForeignKey(Checklist, models.CASCADE, related_name="evidence")
    requirement = models.CharField(max_length=24)
    note = models.CharField(max_length=500)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["checklist", "requirement"], name="one_evidence_each")]
