"""Certificates, and the double-entry ledger of the rights that they give."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from exchange.markets.models import Instrument
from exchange.members.models import Account
from exchange.rules.instruments import AGRICULTURAL_BIOGAS
from exchange.sequencer import guards

NUMBER_LENGTH = 64


class Certificate(models.Model):
    """Ids rise in the order of recording, and a delivery takes the lowest id first."""

    class Kind(models.TextChoices):
        RENEWABLE = "renewable", _("Certificate of origin")
        EFFICIENCY = "efficiency", _("Energy-efficiency certificate")

    class Source(models.TextChoices):
        WIND = "wind", _("Wind")
        SOLAR = "solar", _("Solar")
        HYDRO = "hydro", _("Hydro")
        BIOMASS = "biomass", _("Biomass")
        BIOGAS = "biogas", _("Biogas")
        AGRICULTURAL = AGRICULTURAL_BIOGAS, _("Agricultural biogas")
        GEOTHERMAL = "geothermal", _("Geothermal")
        CO_FIRING = "co_firing", _("Co-firing")
        OTHER = "other", _("Another renewable source")

    ARTICLES = (20, 55, 57)

    number = models.CharField(max_length=NUMBER_LENGTH, unique=True)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    quantity = models.BigIntegerField()
    kind = models.CharField(max_length=10, choices=Kind)
    issued_on = models.DateField()
    source = models.CharField(max_length=20, choices=Source, blank=True)
    production_start = models.DateField(null=True, blank=True)
    production_end = models.DateField(null=True, blank=True)
    article = models.PositiveSmallIntegerField(null=True, blank=True)
    recorded_at = models.DateTimeField()

    class Meta:
        triggers = [guards.append_only()]

    def __str__(self) -> str:
        return self.number


class Posting(models.Model):
    """One leg of a movement of rights. The legs of one journal entry and certificate sum to zero."""

    class Pocket(models.TextChoices):
        """The sub-balances of an account."""

        # Recording takes rights from this pocket, so its balance is minus what was recorded.
        ISSUED = "issued"
        FREE = "free"
        BLOCKED = "blocked"
        REDEEMED = "redeemed"

    seq = models.BigIntegerField()
    at = models.DateTimeField()
    cause = models.CharField(max_length=16)
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="postings")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    pocket = models.CharField(max_length=8, choices=Pocket)
    quantity = models.BigIntegerField()
    # The id of the trade, block or seizure that `cause` names.
    reference = models.BigIntegerField(null=True)

    class Meta:
        indexes = [models.Index(fields=["account", "at"], name="posting_of_account")]
        triggers = guards.double_entry(
            amount="quantity",
            per="seq, certificate_id",
            balances="""
                INSERT INTO registry_holding (account_id, certificate_id, free, blocked)
                SELECT DISTINCT account_id, certificate_id, 0, 0 FROM legs ORDER BY certificate_id, account_id
                ON CONFLICT DO NOTHING;
                UPDATE registry_holding held SET free = held.free + moved.free, blocked = held.blocked + moved.blocked
                FROM (
                    SELECT account_id, certificate_id,
                        coalesce(sum(quantity) FILTER (WHERE pocket = 'free'), 0) AS free,
                        coalesce(sum(quantity) FILTER (WHERE pocket = 'blocked'), 0) AS blocked
                    FROM legs GROUP BY account_id, certificate_id
                ) moved
                WHERE (held.account_id, held.certificate_id) = (moved.account_id, moved.certificate_id);
            """,
        )


class Holding(models.Model):
    """An account's balance of one certificate. Only the ledger's trigger writes it."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="holdings")
    free = models.BigIntegerField()
    blocked = models.BigIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["account", "certificate"], name="one_holding"),
            models.CheckConstraint(condition=Q(free__gte=0, blocked__gte=0), name="no_negative_holding"),
        ]
        triggers = [guards.written_by_ledger()]
