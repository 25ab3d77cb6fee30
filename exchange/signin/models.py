from django.db import models

from exchange.members.models import User


class PasswordLink(models.Model):
    """The one link with which a user can set a password at present. Its times are the wall clock's."""

    user = models.OneToOneField(User, models.PROTECT, primary_key=True, related_name="password_link")
    digest = models.CharField(max_length=64, unique=True)
    made_at = models.DateTimeField()
    expires_at = models.DateTimeField()
