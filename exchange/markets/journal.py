"""The journal's canonical form and its hash chain."""

import hashlib
import json
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

HASHED_COLUMNS = ("seq", "at", "kind", "author", "member", "instrument", "order", "data")


def _plain(value: object) -> str:
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    if isinstance(value, date | Decimal):
        return str(value)
    raise TypeError(f"{type(value).__name__} cannot be stored as JSON")


canonical = json.JSONEncoder(sort_keys=True, separators=(",", ":"), default=_plain).encode


def chain(previous_hash: str, entry: dict[str, Any]) -> str:
    """The hash of an entry, given as a mapping of its columns."""
    text = canonical([entry[column] for column in HASHED_COLUMNS])
    return hashlib.sha256((previous_hash + text).encode()).hexdigest()
