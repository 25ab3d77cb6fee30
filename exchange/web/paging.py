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
    name, direction = ordering[0].lstrip("-"), "lt" if ordering[0].startswith("-") else "gt"
    past = Q((f"{name}__{direction}", position[0]))
    if len(ordering) == 1:
        return past
    # The first term alone lets PostgreSQL start its index scan at the right row.
    return Q((f"{name}__{direction}e", position[0])) & (past | _beyond(ordering[1:], position[1:]))


def window(rows: Rows, ordering: Sequence[str], size: int, *, after: str = "", before: str = "") -> Window:
    """One page. The columns of `ordering` are never null, and the last is unique."""
    signer = signing.Signer(salt=f"paging {rows.model.__name__} {' '.join(ordering)}")
    direction = [name[1:] if name.startswith("-") else f"-{name}" for name in ordering] if before else ordering
    remaining = rows.order_by(*direction)
    if cursor := before or after:
        try:
            remaining = remaining.filter(_beyond(direction, signer.unsign_object(cursor)))
        except (signing.BadSignature, ValidationError, ValueError):
            raise _damaged() from None
    page_rows = list(remaining[: size + 1])
    more, page_rows = len(page_rows) > size, page_rows[:size]
    if cursor and (not page_rows or (before and not more)):
        return window(rows, ordering, size)
    if not page_rows:
        return Window([])
    if before:
        page_rows.reverse()
    first, last = (signer.sign_object(_position(row, ordering)) for row in (page_rows[0], page_rows[-1]))
    return Window(page_rows, first if cursor else "", last if more or before else "")


def part(rows: list[Any], size: int, *, after: str = "", before: str = "") -> Window:
    """One page of rows that are in memory. A cursor is the index at which a page starts."""
    cursor = before or after or "0"
    if not (cursor.isascii() and cursor.isdecimal() and len(cursor) < 10):
        raise _damaged()
    start = int(cursor) if int(cursor) < len(rows) else 0
    end = start + size
    return Window(rows[start:end], str(max(0, start - size)) if start else "", str(end) if end < len(rows) else "")


def every(rows: Rows, ordering: Sequence[str]) -> Iterator[Any]:
    """All rows, a chunk at a time, with no transaction held open while a slow client reads."""
    remaining = rows = rows.order_by(*ordering)
    while chunk := list(remaining[:_CHUNK]):
        yield from chunk
        remaining = rows.filter(_beyond(ordering, _position(chunk[-1], ordering)))
