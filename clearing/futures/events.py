"""The journal events of margin, close-outs and the delivery of futures."""

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Event, Id, event


@event("margin_call.met", Phrase("Margin call – met"))
class MarginCallMet(Event):
    id: Id
