"""The journal events of applications, admissions, accounts, users and keys."""

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Event, Market, event


@event("admission.requested", Phrase("Admission – requested"))
class AdmissionRequested(Event):
    market: Market
