"""Orders, and which validities each phase takes."""

from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from typing import Any

from exchange.rules.calendar import Phase
from exchange.rules.refusal import Phrase


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"


class Validity(StrEnum):
    GTE = "gte"
    GTD = "gtd"
    DAY = "day"
    PHASE = "phase"
    TIMED = "timed"
    FAK = "fak"
    FOK = "fok"


VALIDITY_NAMES = {
    Validity.DAY: Phrase("Rest of day"),
    Validity.GTE: Phrase("Good until expiry"),
    Validity.GTD: Phrase("Good until date"),
    Validity.PHASE: Phrase("This phase"),
    Validity.TIMED: Phrase("Until a time"),
    Validity.FAK: Phrase("Fill and kill"),
    Validity.FOK: Phrase("Fill or kill"),
}


class Status(StrEnum):
    OPEN = "open"
    LOCAL = "local"
    WAITING = "waiting"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    REMOVED = "removed"


class Watch(StrEnum):
    """What a stop order's trigger looks at."""

    LAST = "last"
    BID = "bid"
    ASK = "ask"


class Direction(StrEnum):
    AT_OR_BELOW = "at_or_below"
    AT_OR_ABOVE = "at_or_above"


# Looking a value up on its enum is several times slower than reading a constant, and matching reads these most.
BUY = Side.BUY
SELL = Side.SELL
OPEN = Status.OPEN
LIVE = (OPEN, Status.LOCAL, Status.WAITING)
IMMEDIATE = frozenset({Validity.FAK, Validity.FOK})
LASTING = frozenset({Validity.GTE, Validity.GTD})
WITH_OWN_END = frozenset({Validity.GTD, Validity.TIMED})
_BEFORE_AN_AUCTION = LASTING | {Validity.DAY, Validity.PHASE}
_EVERY_VALIDITY = frozenset(Validity)
TAKES_ORDERS = frozenset({Phase.PRE_AUCTION, Phase.CONTINUOUS, Phase.BALANCING})


def allowed_validities(phase: Phase, *, session_ahead: bool, local: bool = False) -> frozenset[Validity]:
    """`session_ahead`: today has a session that has not closed."""
    if phase == Phase.CONTINUOUS:
        return _EVERY_VALIDITY - IMMEDIATE if local else _EVERY_VALIDITY
    if phase == Phase.BALANCING or (phase == Phase.PRE_AUCTION and session_ahead):
        return _BEFORE_AN_AUCTION
    return LASTING if local or phase == Phase.PRE_AUCTION else frozenset()


@dataclass(frozen=True, slots=True)
class Trigger:
    instrument: str
    on: Watch
    when: Direction
    price_grosze: int

    def is_met(self, instrument: str, on: Watch, price_grosze: int) -> bool:
        if instrument != self.instrument or on != self.on:
            return False
        if self.when == Direction.AT_OR_BELOW:
            return price_grosze <= self.price_grosze
        return price_grosze >= self.price_grosze


@dataclass(slots=True, eq=False)
class Order:
    id: int
    side: Side
    quantity: int
    price_grosze: int | None
    instrument: str = ""
    member: str = ""
    account: str = ""
    validity: Validity = Validity.GTE
    until_day: date | None = None
    until_at: datetime | None = None
    trigger: Trigger | None = None
    # Placed by the exchange in the member's name, so it needs neither admission nor cash.
    close_out: bool = False
    # Who entered it and for whom. The rules only carry this.
    origin: Any = None
    filled: int = 0
    # Time priority, which the rulebooks call the order's time. It follows the order of commands, not the clock.
    priority: int = 0
    status: Status = Status.OPEN
    reason: str = ""
    # A waiting stop whose trigger has been met.
    triggered: bool = False

    @property
    def remaining(self) -> int:
        return self.quantity - self.filled
