"""Looking up API keys. It happens for every order, so it uses a prepared statement and a short cache."""

import time

from django.db import DEFAULT_DB_ALIAS

from exchange.members.keys import digest
from exchange.members.models import ApiKey, User
from exchange.sequencer import prepared

_KEY, _USER = ([field.attname for field in model._meta.concrete_fields] for model in (ApiKey, User))
_IN_FORCE = f"""
    SELECT {", ".join([*(f"k.{column}" for column in _KEY), *(f"u.{column}" for column in _USER)])}
    FROM members_apikey k JOIN members_user u ON u.id = k.user_id
    WHERE k.digest = %s AND k.revoked_at IS NULL AND u.is_active
"""


def find(secret: str) -> ApiKey | None:
    """The key with this secret, while both it and its user are in force."""
    row = prepared.execute(_IN_FORCE, [digest(secret)]).fetchone()
    if row is None:
        return None
    key = ApiKey.from_db(DEFAULT_DB_ALIAS, _KEY, row[: len(_KEY)])
    key.user = User.from_db(DEFAULT_DB_ALIAS, _USER, row[len(_KEY) :])
    return key


class RecentKeys:
    """The keys that were found in force within the last second. It never holds more than have been issued."""

    SECONDS = 1.0

    def __init__(self) -> None:
        self._found: dict[str, tuple[float, ApiKey]] = {}

    def find(self, secret: str) -> ApiKey | None:
        asked_at = time.monotonic()
        if key := find(secret):
            self._found[key.digest] = asked_at, key
        else:
            self._found.pop(digest(secret), None)
        return key

    def recall(self, secret: str) -> ApiKey | None:
        """The key, if `find` found it within the last second. This makes no query."""
        asked_at, key = self._found.get(digest(secret), (0.0, None))
        return key if time.monotonic() - asked_at < self.SECONDS else None
