"""The double-entry ledgers of cash and of allowances. The legs of one journal entry sum to zero."""

from django.db import models
from django.db.models import Q

from exchange.markets.fields import WholeNumberField
from exchange.markets.models import Instrument
from exchange.members.models import Account, Member
from exchange.sequencer import guards


class CashPosting(models.Model):
    class Book(models.TextChoices):
        # A member's collateral. Only this book counts in cover.
        CASH = "cash"
        # The other side of deposits, withdrawals and payments of fees.
        BANK = "bank"
        # The clearing house as the other side of what members gain and lose on futures.
        HOUSE = "house"
        # What a member owes for fees and VAT, as a negative balance, and the exchange's side of each.
        DUES = "dues"
        FEES = "fees"
        VAT = "vat"

    seq = models.BigIntegerField()
    at = models.DateTimeField()
    cause = models.CharField(max_length=24)
    book = models.CharField(max_length=8, choices=Book)
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    amount_grosze = WholeNumberField()
    # The id of the trade or the case that `cause` names.
    reference = models.BigIntegerField(null=True)
    note = models.CharField(max_length=500, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["member", "book", "at"], name="cash_of_member"),
            models.Index(fields=["member", "at", "id"], name="cash_by_time"),
        ]
        triggers = guards.double_entry(
            amount="amount_grosze",
            per="seq",
            balances="""
                INSERT INTO clearing_cashbalance AS held (member_id, book, amount_grosze)
                SELECT member_id, book, sum(amount_grosze) FROM legs GROUP BY member_id, book
                ON CONFLICT (member_id, book) DO UPDATE SET amount_grosze = held.amount_grosze + excluded.amount_grosze;
            """,
        )


CashBook = CashPosting.Book


class CashBalance(models.Model):
    """Only the ledger's trigger writes it. Cash may be negative: the clearing house guarantees payment."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    book = models.CharField(max_length=8, choices=CashPosting.Book)
    amount_grosze = WholeNumberField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "book"], name="one_cash_balance")]
        triggers = [guards.written_by_ledger()]


class Margin(models.Model):
    """A member's futures margin, as the last clearing run set it."""

    member = models.OneToOneField(Member, models.PROTECT, primary_key=True, related_name="+")
    amount_grosze = WholeNumberField()


class AllowancePosting(models.Model):
    """A leg without an account is the Union Registry's side of a deposit or a withdrawal."""

    seq = models.BigIntegerField()
    at = models.DateTimeField()
    cause = models.CharField(max_length=24)
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+", db_index=False)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    quantity = models.BigIntegerField()
    reference = models.BigIntegerField(null=True)
    note = models.CharField(max_length=500, blank=True)

    class Meta:
        indexes = [models.Index(fields=["account", "at"], name="allowances_of_account")]
        triggers = guards.double_entry(
            amount="quantity",
            per="seq, instrument_id",
            balances="""
                INSERT INTO clearing_allowancebalance (account_id, instrument_id, quantity)
                SELECT DISTINCT account_id, instrument_id, 0 FROM legs WHERE account_id IS NOT NULL
                ON CONFLICT DO NOTHING;
                UPDATE clearing_allowancebalance held SET quantity = held.quantity + moved.quantity
                FROM (SELECT account_id, instrument_id, sum(quantity) AS quantity FROM legs GROUP BY 1, 2) moved
                WHERE (held.account_id, held.instrument_id) = (moved.account_id, moved.instrument_id);
            """,
        )


class AllowanceBalance(models.Model):
    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    quantity = WholeNumberField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["account", "instrument"], name="one_allowance_balance"),
            models.CheckConstraint(condition=Q(quantity__gte=0), name="no_negative_allowances"),
        ]
        triggers = [guards.written_by_ledger()]
