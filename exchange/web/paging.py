"""Paging by the last row's values, which costs the same on any page of any table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.core import signing
from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet

from exchange.rules.refusal import Refusal
from exchange.web.columns import read

Rows = QuerySet[Any, Any]
_CHUNK = 2000


@dataclass(frozen=True)
class Window:
    rows: list[Any]
    # Cursors of the neighbouring pages, empty where there is none.
    before: str = ""
    after: str = ""


def _damaged() -> Refusal:
    return Refusal("invalid", "This link to a page of the list is damaged. Open the list again.")


def _position(row: Any, ordering: Sequence[str]) -> list[str]:
    names = [name.lstrip("-") for name in ordering]
    return [str(row[name] if isinstance(row, dict) else read(row, name.replace("__", "."))) for name in names]


def _beyond(ordering: Sequence[str], position: Sequence[str]) -> Q:
    name, way = ordering[0].lstrip("-"), "lt" if ordering[0].startswith("-") else "gt"
    past = Q((f"{name}__{way}", position[0]))
    if len(ordering) == 1:
        return past
    # The first term alone lets PostgreSQL start its index scan at the right place.
    return Q((f"{name}__{way}e", position[0])) & (past | _beyond(ordering[1:], position[1:]))


def window(rows: Rows, ordering: Sequence[str], size: int, *, after: str = "", before: str = "") -> Window:
    """One page. The columns of `ordering` are never null, and the last is unique."""
    signer = signing.Signer(salt=f"paging {rows.model.__name__} {' '.join(ordering)}")
    way = [name[1:] if name.startswith("-") else f"-{name}" for name in ordering] if before else ordering
    wanted = rows.order_by(*way)
    if cursor := before or after:
        try:
            wanted = wanted.filter(_beyond(way, signer.unsign_object(cursor)))
        except (signing.BadSignature, ValidationError, ValueError):
            raise _damaged() from None
    found = list(wanted[: size + 1])
    more, found = len(found) > size, found[:size]
    if cursor and (not found or (before and not more)):
        return window(rows, ordering, size)
    if not found:
        return Window([])
    if before:
        found.reverse()
    first, last = (signer.sign_object(_position(row, ordering)) for row in (found[0], found[-1]))
    return Window(found, first if cursor else "", last if more or before else "")


def part(rows: list[Any], size: int, *, after: str = "", before: str = "") -> Window:
    """One page of rows that are in memory. A cursor is the place at which a page starts."""
    cursor = before or after or "0"
    if not (cursor.isascii() and cursor.isdecimal() and len(cursor) < 10):
        raise _damaged()
    start = int(cursor) if int(cursor) < len(rows) else 0
    end = start + size
    return Window(rows[start:end], str(max(0, start - size)) if start else "", str(end) if end < len(rows) else "")


def every(rows: Rows, ordering: Sequence[str]) -> Iterator[Any]:
    """All rows, a chunk at a time, with no transaction held open while a slow client reads."""
    wanted = rows = rows.order_by(*ordering)
    while chunk := list(wanted[:_CHUNK]):
        yield from chunk
        wanted = rows.filter(_beyond(ordering, _position(chunk[-1], ordering)))
