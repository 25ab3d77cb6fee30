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
