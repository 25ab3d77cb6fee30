"""Deals between two members, and requests for an extra deal outside the OTC days."""

from django.db import models
from django.db.models import F, Q
from django.utils.translation import pgettext_lazy

from exchange.markets.models import Instrument
from exchange.members.models import Account, Member, User
from exchange.rules.orders import Side
from exchange.rules.units import Quantity, Unit, value_grosze, value_milli
from exchange.trading.models import Trade

NAMED_AS_LENGTH = 40


class Terms(models.Model):
    """The terms that a deal and a request for an extra deal share."""

    day = models.DateField()
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    quantity = models.BigIntegerField()
    price_grosze = models.IntegerField()
    buyer = models.ForeignKey(Member, models.PROTECT, related_name="+")
    seller = models.ForeignKey(Member, models.PROTECT, related_name="+")
    # The code that the proposer typed for the counterparty. For an OTC code, its name is hidden until it confirms.
    named_as = models.CharField(max_length=NAMED_AS_LENGTH)

    class Meta:
        abstract = True

    @property
    def unit(self) -> Unit:
        return Unit(self.instrument.unit)

    @property
    def amount(self) -> Quantity:
        return Quantity(self.quantity, self.unit)

    @property
    def value_milli(self) -> int:
        return value_milli(self.unit, self.price_grosze, self.quantity)

    @property
    def value_grosze(self) -> int:
        return value_grosze(self.unit, self.price_grosze, self.quantity)


class ExtraDeal(Terms):
    """A request by a member with a shortfall, here the buyer, for one cleared deal outside the OTC days."""

    class Status(models.TextChoices):
        REQUESTED = "requested", pgettext_lazy("extra deal", "With the clearing house")
        AGREED = "agreed", pgettext_lazy("extra deal", "With the board")
        ALLOWED = "allowed", pgettext_lazy("extra deal", "Allowed")
        USED = "used", pgettext_lazy("extra deal", "Deal made")
        DECLINED = "declined", pgettext_lazy("extra deal", "Declined")
        WITHDRAWN = "withdrawn", pgettext_lazy("extra deal", "Withdrawn")
        LAPSED = "lapsed", pgettext_lazy("extra deal", "Lapsed")

    OPEN = (Status.REQUESTED, Status.AGREED, Status.ALLOWED)

    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    # The shortfall at the time of the request.
    missing = models.BigIntegerField()
    status = models.CharField(max_length=9, choices=Status, default=Status.REQUESTED)
    requested_at = models.DateTimeField()
    answered_at = models.DateTimeField(null=True)
    clearing_reason = models.CharField(max_length=500, blank=True)
    decided_at = models.DateTimeField(null=True)
    board_reason = models.CharField(max_length=500, blank=True)


class Deal(Terms):
    class Status(models.TextChoices):
        PROPOSED = "proposed", pgettext_lazy("deal", "Proposed")
        CONFIRMED = "confirmed", pgettext_lazy("deal", "Confirmed")
        ACCEPTED = "accepted", pgettext_lazy("deal", "Accepted")
        REJECTED = "rejected", pgettext_lazy("deal", "Rejected")
        WITHDRAWN = "withdrawn", pgettext_lazy("deal", "Withdrawn")
        DROPPED = "dropped", pgettext_lazy("deal", "Dropped")

    OPEN = (Status.PROPOSED, Status.CONFIRMED)

    cleared = models.BooleanField()
    # The proposer's side.
    side = models.CharField(max_length=4)
    # The counterparty's account is unknown until it confirms.
    buyer_account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+", db_index=False)
    seller_account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+", db_index=False)
    version = models.PositiveIntegerField(default=1)
    # Time priority: the journal's `seq` of the proposal, or of the last change other than a lower quantity.
    priority = models.BigIntegerField(default=0)
    status = models.CharField(max_length=9, choices=Status, default=Status.PROPOSED)
    reason = models.CharField(max_length=32, blank=True)
    proposed_at = models.DateTimeField()
    confirmed_at = models.DateTimeField(null=True)
    closed_at = models.DateTimeField(null=True)
    withdrawal_asked_by = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+", db_index=False)
    trade = models.OneToOneField(Trade, models.PROTECT, null=True, related_name="+")
    extra = models.ForeignKey(ExtraDeal, models.PROTECT, null=True, related_name="deals")

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(quantity__gt=0, price_grosze__gt=0), name="deal_is_positive"),
            models.CheckConstraint(condition=~Q(buyer=F("seller")), name="deal_has_two_parties"),
            models.UniqueConstraint(
                fields=["extra"], condition=Q(status__in=["proposed", "confirmed", "accepted"]), name="one_extra_deal"
            ),
        ]
        indexes = [
            models.Index(fields=["priority"], condition=Q(status__in=["proposed", "confirmed"]), name="deal_open")
        ]

    @property
    def is_open(self) -> bool:
        return self.status in self.OPEN

    @property
    def proposer(self) -> str:
        return self.buyer_id if self.side == Side.BUY else self.seller_id

    @property
    def counterparty(self) -> str:
        return self.other_than(self.proposer)

    @property
    def binding(self) -> bool:
        """Whether a confirmation is final, as it is in an uncleared deal in renewable rights."""
        return not self.cleared and self.unit == Unit.KWH

    def other_than(self, member: str) -> str:
        return self.seller_id if member == self.buyer_id else self.buyer_id

    def side_of(self, member: str) -> Side:
        return Side.BUY if member == self.buyer_id else Side.SELL

    def account_of(self, member: str) -> str | None:
        return self.buyer_account_id if member == self.buyer_id else self.seller_account_id

    def use_account(self, member: str, account: str) -> None:
        if member == self.buyer_id:
            self.buyer_account_id = account
        else:
            self.seller_account_id = account

    def hides_counterparty_from(self, member: str | None) -> bool:
        return self.cleared and self.confirmed_at is None and member == self.proposer


class DealEvent(models.Model):
    """One step in a deal's history, with its terms at that moment."""

    class Kind(models.TextChoices):
        PROPOSED = "proposed", pgettext_lazy("deal", "Proposed")
        CHANGED = "changed", pgettext_lazy("deal", "Changed")
        CONFIRMED = "confirmed", pgettext_lazy("deal", "Confirmed")
        REJECTED = "rejected", pgettext_lazy("deal", "Rejected")
        WITHDRAWAL_ASKED = "withdrawal_asked", pgettext_lazy("deal", "Withdrawal asked for")
        WITHDRAWN = "withdrawn", pgettext_lazy("deal", "Withdrawn")
        ACCEPTED = "accepted", pgettext_lazy("deal", "Accepted")
        DROPPED = "dropped", pgettext_lazy("deal", "Dropped")

    deal = models.ForeignKey(Deal, models.PROTECT, related_name="events")
    at = models.DateTimeField()
    kind = models.CharField(max_length=16, choices=Kind)
    # None when a scheduled step accepted or dropped the deal.
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    version = models.PositiveIntegerField()
    quantity = models.BigIntegerField()
    price_grosze = models.IntegerField()


class CodeMisses(models.Model):
    """How many wrong OTC codes a member has tried on one day."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField()
    count = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "day"], name="one_count_of_misses")]
