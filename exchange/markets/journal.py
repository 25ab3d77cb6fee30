"""The journal's canonical form and its hash chain."""

import hashlib
import json
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter
from typing import Any

HASHED_COLUMNS = ("seq", "at", "kind", "author", "member", "instrument", "order", "data")
_hashed = itemgetter(*HASHED_COLUMNS)


@lru_cache(maxsize=256)
def _text_of(utc: datetime) -> str:
    """All rows of a turn bear one time."""
    return utc.isoformat(timespec="microseconds")


def _plain(value: object) -> str:
    if isinstance(value, datetime):
        return _text_of(value.astimezone(UTC))
    if isinstance(value, date | Decimal):
        return str(value)
    raise TypeError(f"{type(value).__name__} cannot be stored as JSON")


canonical = json.JSONEncoder(sort_keys=True, separators=(",", ":"), default=_plain, check_circular=False).encode
# For what is not hashed, and so needs no order.
as_json = json.JSONEncoder(separators=(",", ":"), default=_plain, check_circular=False).encode


def chain(previous_hash: str, entry: dict[str, Any]) -> str:
    """The hash of an entry, given as a mapping of its columns."""
    text = canonical(_hashed(entry))
    return hashlib.sha256((previous_hash + text).encode()).hexdigest()
