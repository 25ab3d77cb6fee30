"""Holds, which take rights out of trading: a holder's block for redemption, or an authority's seizure."""

import secrets

from django.db import models
from django.db.models import F, Q
from django.utils.translation import pgettext_lazy

from exchange.members.models import Account
from exchange.rules.units import Quantity, Unit
from registry.models.ledger import Certificate

DECISION_LENGTH = 100
# No letter that can be mistaken for a digit: the code is typed from paper.
CODE_ALPHABET = "ABCDEFGHJKLMNPQRSTUVWXYZ23456789"
CODE_GROUPS = 5
CODE_GROUP_LENGTH = 4


def new_verification_code() -> str:
    """A hundred random bits."""
    groups = ("".join(secrets.choice(CODE_ALPHABET) for _ in range(CODE_GROUP_LENGTH)) for _ in range(CODE_GROUPS))
    return "-".join(groups)


class Hold(models.Model):
    """Some rights of one certificate, on one account, that do not trade until `closed_at`."""

    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    quantity = models.BigIntegerField()
    made_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True)
    release_reason = models.CharField(max_length=500, blank=True)

    class Meta:
        abstract = True

    @property
    def amount(self) -> Quantity:
        return Quantity(self.quantity, Unit(self.certificate.instrument.unit))


class Block(Hold):
    class Status(models.TextChoices):
        BLOCKED = "blocked", pgettext_lazy("block", "Awaiting the decision")
        REDEEMED = "redeemed", pgettext_lazy("block", "Redeemed")
        RELEASED = "released", pgettext_lazy("block", "Released")

    status = models.CharField(max_length=8, choices=Status, default=Status.BLOCKED)
    verification_code = models.CharField(max_length=24, unique=True, default=new_verification_code)
    # Copied when the rights are blocked, so that the document does not change with the member's details.
    holder_name = models.CharField(max_length=200)
    holder_nip = models.CharField(max_length=10, blank=True)
    redeemed = models.BigIntegerField(default=0)
    decision = models.CharField(max_length=DECISION_LENGTH, blank=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(quantity__gt=0, redeemed__gte=0, redeemed__lte=F("quantity")), name="redeemed_within_block"
            )
        ]
        indexes = [models.Index(fields=["id"], condition=Q(status="blocked"), name="block_waiting")]

    @property
    def redeemed_amount(self) -> Quantity:
        return Quantity(self.redeemed, self.amount.unit)


class Seizure(Hold):
    class Status(models.TextChoices):
        SEIZED = "seized", pgettext_lazy("seizure", "In force")
        RELEASED = "released", pgettext_lazy("seizure", "Released")

    status = models.CharField(max_length=8, choices=Status, default=Status.SEIZED)
    reason = models.CharField(max_length=500)

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(quantity__gt=0), name="seizure_is_positive")]
