"""The journal's canonical form and its hash chain."""

import hashlib
import json
from datetime import UTC, date, datetime
from decimal import Decimal
from operator import itemgetter
from typing import Any

HASHED_COLUMNS = ("seq", "at", "kind", "author", "member", "instrument", "order", "data")
_hashed = itemgetter(*HASHED_COLUMNS)


def plain(value: object) -> str:
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    if isinstance(value, date | Decimal):
        return str(value)
    raise TypeError(f"{type(value).__name__} cannot be stored as JSON")


canonical = json.JSONEncoder(sort_keys=True, separators=(",", ":"), default=plain, check_circular=False).encode


def link(previous_hash: str, text: str) -> str:
    """The hash of an entry, given as the canonical list of its `HASHED_COLUMNS`."""
    return hashlib.sha256((previous_hash + text).encode()).hexdigest()


def chain(previous_hash: str, entry: dict[str, Any]) -> str:
    """The hash of an entry, given as a mapping of its columns."""
    return link(previous_hash, canonical(_hashed(entry)))
