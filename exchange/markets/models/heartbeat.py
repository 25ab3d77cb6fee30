"""The scheduler's sign of life. It has a row of its own, so that writing it never waits for the venue's lock."""

from django.db import models


class Heartbeat(models.Model):
    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    at = models.DateTimeField()
