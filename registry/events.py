"""The journal events of the register."""

from typing import Annotated

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Account, Event, Quantity, event


@event("certificate.recorded", Phrase("Certificate – recorded"))
class CertificateRecorded(Event):
    number: Annotated[str, Phrase("number")]
    account: Account
    quantity: Quantity
