"""The journal events of results, announcements and the public feed."""

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Event, event


@event("result.otc_released", Phrase("Result – OTC released"))
class ResultOtcReleased(Event):
    pass
