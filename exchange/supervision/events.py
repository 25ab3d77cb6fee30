"""The journal events of supervision."""

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Event, Id, Reason, event


@event("position_limit.lifted", Phrase("Position limit – lifted"))
class PositionLimitLifted(Event):
    id: Id
    reason: Reason
