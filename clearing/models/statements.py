"""Clearing runs, what they charge, and the statements. Documents are generated from these rows and the ledgers."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from exchange.markets.fields import WholeNumberField
from exchange.members.models import Member
from exchange.sequencer import guards


class Run(models.Model):
    """One day's run. Its period holds the trades and cash postings with ids above `after_*` and up to `last_*`."""

    day = models.DateField(primary_key=True)
    at = models.DateTimeField()
    # When the run before it took place.
    since = models.DateTimeField(null=True)
    after_trade = models.BigIntegerField()
    last_trade = models.BigIntegerField()
    after_posting = models.BigIntegerField()
    last_posting = models.BigIntegerField()
    # The last journal entry that this run has charged fees for.
    last_seq = models.BigIntegerField()
    settled = models.PositiveIntegerField()
    suspended = models.PositiveIntegerField()
    paid_grosze = WholeNumberField()
    fees_grosze = WholeNumberField()
    vat_grosze = WholeNumberField()

    class Meta:
        triggers = [guards.append_only()]


class Charge(models.Model):
    """One fee with its VAT. A run posts each member's total to the ledger."""

    class Kind(models.TextChoices):
        PURCHASE = "purchase", _("Fee on a purchase")
        SALE = "sale", _("Fee on a sale")
        REFUND = "refund", _("Refund for a cancelled trade")
        CANCELLATION = "cancellation", _("Request to cancel a trade")
        EXCESS_ORDERS = "excess_orders", _("Orders above the allowed rate")

    run = models.ForeignKey(Run, models.PROTECT, related_name="+", db_index=False)
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    kind = models.CharField(max_length=16, choices=Kind)
    # The day of the trade, request or orders charged for. That day's rates apply.
    day = models.DateField()
    # The id of the trade or the request.
    reference = models.BigIntegerField(null=True)
    count = models.PositiveIntegerField()
    fee_grosze = WholeNumberField()
    vat_grosze = WholeNumberField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["reference", "kind"], condition=Q(kind__in=["purchase", "sale"]), name="one_fee_per_side"
            )
        ]
        indexes = [models.Index(fields=["member", "run", "id"], name="charge_of_member")]
        triggers = [guards.append_only()]


class Statement(models.Model):
    """A member's balances around one run's period. Dues are positive when the member owes."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="+", db_index=False)
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    # Nothing was traded, paid, charged or delivered, and the margin is as it was.
    empty = models.BooleanField()
    opening_grosze = WholeNumberField()
    closing_grosze = WholeNumberField()
    margin_grosze = WholeNumberField()
    opening_dues_grosze = WholeNumberField()
    fees_grosze = WholeNumberField()
    vat_grosze = WholeNumberField()
    closing_dues_grosze = WholeNumberField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "member"], name="one_statement")]
        indexes = [models.Index(fields=["member", "run"], name="statement_of_member")]
        triggers = [guards.append_only()]

    @property
    def net_cash_grosze(self) -> int:
        return self.closing_grosze - self.opening_grosze

    @property
    def limit_grosze(self) -> int:
        return self.closing_grosze - self.margin_grosze

    @property
    def dues_paid_grosze(self) -> int:
        return self.opening_dues_grosze + self.fees_grosze + self.vat_grosze - self.closing_dues_grosze


class EveningStatement(models.Model):
    """A member's limit and holdings on the evening before the trading day `day`."""

    day = models.DateField()
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField()
    cash_grosze = WholeNumberField()
    limit_grosze = WholeNumberField()
    required_grosze = WholeNumberField()
    # Each has `account`, `instrument`, `unit`, `held` and `available`.
    holdings = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "member"], name="one_evening_statement")]
        indexes = [models.Index(fields=["member", "day"], name="evening_of_member")]
        triggers = [guards.append_only()]

    @property
    def margin_grosze(self) -> int:
        return self.cash_grosze - self.limit_grosze
