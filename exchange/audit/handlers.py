"""Passing each journal entry, read as its declared event, to the method that checks it."""

from collections.abc import Callable
from typing import Any, TypeVar

from exchange.audit.chain import EntryRow
from exchange.sequencer.event_types import EVENTS, Event

_Event = TypeVar("_Event", bound=Event)


class Handlers:
    """An entry of a kind that has no handler, declared or not, is skipped without being read."""

    def __init__(self) -> None:
        self._by_kind: dict[str, tuple[type[Event], Callable[[EntryRow, Any], None]]] = {}

    def add(self, base: type[_Event], handler: Callable[[EntryRow, _Event], None]) -> None:
        """Handle `base` and every event that derives from it. This replaces any handler that they had."""
        for declared in EVENTS.all():
            if issubclass(declared, base):
                self._by_kind[declared.KIND] = declared, handler

    def dispatch(self, entry: EntryRow) -> None:
        if entry.kind in self._by_kind:
            declared, handler = self._by_kind[entry.kind]
            handler(entry, declared.read(entry))
