"""The journal events of what users change about their own sign-in."""

from exchange.markets.events import Email
from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Event, event


@event("user.signed_out_everywhere", Phrase("User – signed out everywhere"))
class UserSignedOutEverywhere(Event):
    email: Email
