"""The journal events of OTC deals, and of requests for extra deals."""

from typing import Annotated

from msgspec import UNSET, UnsetType

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Codes, Day, Price, Quantity, RefusalEvent, event
from exchange.trading.events import Side

_ACTIONS = Codes(
    propose=Phrase("propose"),
    change=Phrase("change"),
    confirm=Phrase("confirm"),
    reject=Phrase("reject"),
    withdraw=Phrase("withdraw"),
    request_extra=Phrase("request extra"),
)
DealId = Annotated[int, Phrase("deal")]
RequestId = Annotated[int, Phrase("request")]
Cleared = Annotated[bool, Phrase("cleared")]
Version = Annotated[int, Phrase("version")]


@event("otc.refused", Phrase("OTC – refused"))
class OtcRefused(RefusalEvent):
    """The fields after `action` are those that the command stated."""

    action: Annotated[str, Phrase("action"), _ACTIONS]
    deal: DealId | UnsetType = UNSET
    request: RequestId | UnsetType = UNSET
    version: Version | UnsetType = UNSET
    side: Side | UnsetType = UNSET
    quantity: Quantity | UnsetType | None = UNSET
    price_grosze: Price | UnsetType | None = UNSET
    cleared: Cleared | UnsetType = UNSET
    day: Day | UnsetType = UNSET
