"""The journal events of cash, allowances, fees, clearing runs and shortfalls."""

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Day, Event, event


@event("clearing.limits_stated", Phrase("Clearing – limits stated"))
class ClearingLimitsStated(Event):
    day: Day
