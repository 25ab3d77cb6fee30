"""Declaring the journal's events. Each app declares its own in an `events` module, once: kind, fields and words.

    @event("block.released", Phrase("Block – released"))
    class BlockReleased(Event):
        id: Id
        decision: Annotated[str, Phrase("decision")]

An operation writes one with `turn.journal(BlockReleased(...))`, and a reader gets it back with `read`. The kind and the
field names are stored and hashed, so they never change. A field that is added later needs a default, as older entries
lack it. One that is `UNSET` is not stored.
"""

from collections.abc import Callable, Mapping
from datetime import date, datetime
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Protocol, Self, TypeVar

import msgspec

from exchange.hooks import Hook
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer.staging import plain_text

if TYPE_CHECKING:
    from exchange.sequencer.turn import Turn


class Codes:
    """In a field's `Annotated`: the words for its coded values. A value that is not among them is shown as it is."""

    def __init__(self, words: Mapping[Any, object] | None = None, /, **more: Phrase) -> None:
        self.words = {**(words or {}), **more}


class StoredEntry(Protocol):
    """A row of the journal: the model `Entry`, or a named tuple of its columns."""

    @property
    def member(self) -> str: ...
    @property
    def instrument(self) -> str: ...
    @property
    def order(self) -> int | None: ...
    @property
    def data(self) -> Any: ...


class Event(msgspec.Struct, kw_only=True):
    """These three fields have columns of their own, to search by. A subclass's fields are the entry's `data`."""

    KIND: ClassVar[str]
    LABEL: ClassVar[Phrase]

    member: str = ""
    instrument: str = ""
    order: int | None = None

    def as_stored(self) -> dict[str, Any]:
        if "KIND" not in vars(type(self)):
            raise TypeError(f"{type(self).__name__} lacks the decorator @event, so it has no kind of its own")
        fields: dict[str, Any] = msgspec.to_builtins(self, builtin_types=(date, datetime), enc_hook=plain_text)
        return fields

    @classmethod
    def read(cls, entry: StoredEntry) -> Self:
        """Raises `msgspec.ValidationError`, a `ValueError`, if a field is missing or of another type.

        Other keys are ignored, since an outside program may have stored its own.
        """
        columns = {"member": entry.member, "instrument": entry.instrument, "order": entry.order}
        return msgspec.convert(entry.data | columns, cls)


class RefusalEvent(Event, kw_only=True):
    """A command's attempt, for `sequenced`. It is journalled only if the command is refused."""

    code: Annotated[str, Phrase("code")] = ""
    message: Annotated[str, Phrase("message")] = ""

    def record(self, turn: "Turn", refusal: Refusal) -> None:
        turn.journal(msgspec.structs.replace(self, code=refusal.code, message=str(refusal.phrase)))


EVENTS = Hook[type[Event]]("events")
_Declared = TypeVar("_Declared", bound=type[Event])


def event(kind: str, label: Phrase) -> Callable[[_Declared], _Declared]:
    """`kind` is `family.what_happened`. `label` is the same in words, with a dash between its two halves."""

    def declare(declared: _Declared) -> _Declared:
        declared.KIND, declared.LABEL = kind, label
        EVENTS.register(declared)
        return declared

    return declare


@cache
def by_kind() -> dict[str, type[Event]]:
    return {declared.KIND: declared for declared in EVENTS.all()}


def kinds_of(base: type[Event]) -> list[str]:
    """The kinds of the events that derive from `base`."""
    return [declared.KIND for declared in EVENTS.all() if issubclass(declared, base)]


# Fields that the events of many apps have.
Id = Annotated[int, Phrase("id")]
Reason = Annotated[str, Phrase("reason")]
Name = Annotated[str, Phrase("name")]
Account = Annotated[str, Phrase("account")]
Market = Annotated[str, Phrase("market")]
Day = Annotated[date, Phrase("day")]
Quantity = Annotated[int, Phrase("quantity")]
Price = Annotated[int, Phrase("price")]
