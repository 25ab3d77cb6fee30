"""The secrets behind the draws of auction prices."""

import hashlib

from django.db import models


class DaySeed(models.Model):
    """The secret that decides a trading day's draws."""

    day = models.DateField(primary_key=True)
    secret = models.CharField(max_length=200)
    revealed_at = models.DateTimeField(null=True)

    @property
    def commitment(self) -> str:
        return hashlib.sha256(self.secret.encode()).hexdigest()

    @property
    def public_seed(self) -> str | None:
        return self.secret if self.revealed_at else None
