"""Imports, past and under way. Their times come from the wall clock, not the exchange's."""

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import pgettext_lazy

from exchange.members.models import Member, User

NAME_LENGTH = 120


class Import(models.Model):
    class State(models.TextChoices):
        CHECKING = "checking", pgettext_lazy("import", "Being checked")
        READY = "ready", pgettext_lazy("import", "Awaits confirmation")
        SAVING = "saving", pgettext_lazy("import", "Being saved")
        SAVED = "saved", pgettext_lazy("import", "Saved")
        REFUSED = "refused", pgettext_lazy("import", "Refused")
        DISCARDED = "discarded", pgettext_lazy("import", "Discarded")
        EXPIRED = "expired", pgettext_lazy("import", "Expired")

    WORKING = (State.CHECKING, State.SAVING)
    OPEN = (*WORKING, State.READY)

    kind = models.CharField(max_length=16)
    state = models.CharField(max_length=10, choices=State)
    # Null for the command line.
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    name = models.CharField(max_length=NAME_LENGTH)
    format = models.CharField(max_length=32)
    # The fields of `cells.Style`.
    style = models.JSONField(default=dict)
    reason = models.CharField(max_length=500, blank=True)
    # Checked and saved in the request, not by the worker.
    short = models.BooleanField(default=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    saved_at = models.DateTimeField(null=True)
    rows = models.PositiveIntegerField()
    rows_read = models.PositiveIntegerField(default=0)
    # How many times a worker has started the present stage.
    attempts = models.PositiveSmallIntegerField(default=0)
    # When a worker last made progress, or was last woken.
    last_progress_at = models.DateTimeField(default=timezone.now, db_column="stirred_at")
    # A hash of the values that were read, so that neither encoding nor layout changes it.
    digest = models.CharField(max_length=64, blank=True, db_index=True)
    # The latest saved import of the same rows.
    repeats = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    # A `reports.Report` for each language.
    reports = models.JSONField(default=dict)

    class Meta:
        indexes = [
            models.Index(
                fields=["expires_at"], condition=Q(state__in=["checking", "saving", "ready"]), name="import_open"
            )
        ]

    @property
    def status(self) -> str:
        """The state, but `expired` as soon as the time is up, even before `worker.expire` has stored that."""
        return self.State.EXPIRED if self.state in self.OPEN and self.expires_at <= timezone.now() else self.state


class Upload(models.Model):
    """An open import's file. It is kept here because web nodes and workers share no disk."""

    of = models.OneToOneField(Import, models.CASCADE, primary_key=True, related_name="upload")
    content = models.BinaryField()
