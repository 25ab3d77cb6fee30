"""The sequencer's tables: the venue's lock, the journal, the timetable, idempotency records and throttles."""

import uuid
from datetime import timedelta

from django.db import models
from django.db.models import Q

from exchange.members.models import CODE_LENGTH, Member, User
from exchange.sequencer import guards

GENESIS_HASH = "0" * 64


class SequencerModel(models.Model):
    class Meta:
        abstract = True
        # The released tables and migrations carry this label, so it stays.
        app_label = "markets"


class Venue(SequencerModel):
    """The single row whose lock orders all commands."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    sandbox = models.BooleanField(default=False)
    # A reset or a restore changes it, which empties every process's cache.
    epoch = models.UUIDField(default=uuid.uuid4)
    seq = models.BigIntegerField(default=0)
    last_hash = models.CharField(max_length=64, default=GENESIS_HASH)
    last_at = models.DateTimeField()
    reference_version = models.BigIntegerField(default=0)
    next_due_at = models.DateTimeField(null=True)
    clock_stopped_at = models.DateTimeField(null=True)
    clock_offset = models.DurationField(default=timedelta)
    fixed_seed = models.CharField(max_length=200, blank=True)

    class Meta(SequencerModel.Meta):
        constraints = [
            models.CheckConstraint(condition=Q(id=1), name="one_venue"),
            models.CheckConstraint(
                condition=Q(sandbox=True) | Q(clock_stopped_at=None, clock_offset=timedelta(), fixed_seed=""),
                name="a_real_exchange_keeps_real_time",
            ),
        ]
        triggers = [guards.permanent_kind()]


class Entry(SequencerModel):
    """One entry of the journal. Its hash covers all its other columns and the hash before it."""

    seq = models.BigIntegerField(primary_key=True)
    at = models.DateTimeField(db_index=True)
    kind = models.CharField(max_length=48)
    author = models.CharField(max_length=254)
    member = models.CharField(max_length=CODE_LENGTH, blank=True)
    instrument = models.CharField(max_length=CODE_LENGTH, blank=True)
    order = models.BigIntegerField(null=True)
    data = models.JSONField()
    hash = models.CharField(max_length=64)

    class Meta(SequencerModel.Meta):
        indexes = [
            models.Index(fields=["member", "seq"], condition=~Q(member=""), name="entry_of_member"),
            models.Index(fields=["instrument", "at"], condition=~Q(instrument=""), name="entry_of_instrument"),
            models.Index(fields=["order"], condition=Q(order__isnull=False), name="entry_of_order"),
            models.Index(fields=["kind", "seq"], name="entry_of_kind"),
            models.Index(fields=["author", "seq"], name="entry_of_author"),
        ]
        triggers = [guards.append_only()]


class ScheduledStep(SequencerModel):
    """One run of a timetable step. It is marked done in the transaction that holds the step's effects."""

    class State(models.TextChoices):
        PENDING = "pending"
        DONE = "done"
        FAILED = "failed"

    step = models.CharField(max_length=48)
    subject = models.CharField(max_length=64, blank=True)
    # What a failure halts: a market, `clearing`, `venue` for everything, or nothing but the step when blank.
    scope = models.CharField(max_length=16, blank=True)
    due_at = models.DateTimeField()
    state = models.CharField(max_length=8, choices=State, default=State.PENDING)
    planned = models.BooleanField(default=False)
    error = models.TextField(blank=True)

    class Meta(SequencerModel.Meta):
        constraints = [
            models.UniqueConstraint(
                fields=["due_at", "step", "subject"], condition=~Q(state="done"), name="one_open_appointment"
            )
        ]
        indexes = [models.Index(fields=["due_at"], name="appointment_by_time")]
        db_table = "markets_appointment"


class IdempotencyRecord(SequencerModel):
    """The reply that a caller's idempotency key got."""

    user = models.ForeignKey(User, models.PROTECT, db_index=False, related_name="+")
    key = models.CharField(max_length=200)
    fingerprint = models.CharField(max_length=64)
    # JSON as text, since jsonb would reorder the fields of the reply.
    reply = models.TextField()

    class Meta(SequencerModel.Meta):
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_receipt_per_key")]
        db_table = "markets_receipt"


class ThrottleWindow(SequencerModel):
    """How many orders a throttled member has sent in one second of the wall clock."""

    member = models.OneToOneField(Member, models.PROTECT, primary_key=True, related_name="+")
    second = models.BigIntegerField()
    used = models.PositiveIntegerField()


class Heartbeat(SequencerModel):
    """The scheduler's sign of life. It has a row of its own, so that writing it never waits for the lock."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    at = models.DateTimeField()
