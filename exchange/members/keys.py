"""API keys. Only a digest is stored; a key is 256 random bits, so a fast hash is enough."""

import hashlib
import secrets

from exchange.members.models import ApiKey, User


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def issue(user: User, *, name: str, read_only: bool = False) -> tuple[ApiKey, str]:
    """Make a key, and return it with its secret, which cannot be read again."""
    secret = "kurs_" + secrets.token_urlsafe(32)
    key = ApiKey.objects.create(user=user, name=name, prefix=secret[:11], digest=digest(secret), read_only=read_only)
    return key, secret


def find(secret: str) -> ApiKey | None:
    """The key with this secret, while both it and its user are in force."""
    in_force = ApiKey.objects.select_related("user").filter(revoked_at=None, user__is_active=True)
    return next(iter(in_force.filter(digest=digest(secret))), None)
