"""The journal events of OTC deals, and of requests for extra deals."""

from typing import Annotated, TypedDict

from msgspec import UNSET, UnsetType

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Account, Codes, Day, Event, Price, Quantity, Reason, RefusalEvent, event
from exchange.trading.events import CodedReason, Side
from otc.models import DealEvent, ExtraDeal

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
Seller = Annotated[str, Phrase("seller")]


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


class OtcDealEvent(Event):
    """A deal just after a change. `member` is the party that acted, or the proposer if the timetable did."""

    deal: DealId
    version: Version
    quantity: Quantity
    price_grosze: Price
    cleared: Cleared
    buyer: Annotated[str, Phrase("buyer")]
    seller: Seller
    # The counterparty's account is None until it confirms.
    buyer_account: Annotated[str | None, Phrase("buyer account")]
    seller_account: Annotated[str | None, Phrase("seller account")]
    confirmed: Annotated[bool, Phrase("confirmed")]
    # Empty unless the deal was dropped.
    reason: CodedReason
    trade: Annotated[int | None, Phrase("trade")]


@event("otc.proposed", Phrase("OTC – proposed"))
class OtcProposed(OtcDealEvent):
    pass


@event("otc.changed", Phrase("OTC – changed"))
class OtcChanged(OtcDealEvent):
    pass


@event("otc.confirmed", Phrase("OTC – confirmed"))
class OtcConfirmed(OtcDealEvent):
    pass


@event("otc.rejected", Phrase("OTC – rejected"))
class OtcRejected(OtcDealEvent):
    pass


@event("otc.withdrawal_asked", Phrase("OTC – withdrawal asked"))
class OtcWithdrawalAsked(OtcDealEvent):
    pass


@event("otc.withdrawn", Phrase("OTC – withdrawn"))
class OtcWithdrawn(OtcDealEvent):
    pass


@event("otc.accepted", Phrase("OTC – accepted"))
class OtcAccepted(OtcDealEvent):
    pass


@event("otc.dropped", Phrase("OTC – dropped"))
class OtcDropped(OtcDealEvent):
    pass


OF_DEAL_EVENT: dict[DealEvent.Kind, type[OtcDealEvent]] = {
    DealEvent.Kind.PROPOSED: OtcProposed,
    DealEvent.Kind.CHANGED: OtcChanged,
    DealEvent.Kind.CONFIRMED: OtcConfirmed,
    DealEvent.Kind.REJECTED: OtcRejected,
    DealEvent.Kind.WITHDRAWAL_ASKED: OtcWithdrawalAsked,
    DealEvent.Kind.WITHDRAWN: OtcWithdrawn,
    DealEvent.Kind.ACCEPTED: OtcAccepted,
    DealEvent.Kind.DROPPED: OtcDropped,
}


class OtcExtraEvent(Event):
    """A change to a request for an extra deal. `member` is the buyer, which made the request."""

    request: RequestId


class ExtraFields(TypedDict):
    member: str
    instrument: str
    request: int


def extra_fields(extra: ExtraDeal) -> ExtraFields:
    """The fields of an `OtcExtraEvent` that identify the request."""
    return ExtraFields(member=extra.buyer_id, instrument=extra.instrument_id, request=extra.id)


@event("otc.extra_requested", Phrase("OTC – extra requested"))
class OtcExtraRequested(OtcExtraEvent):
    account: Account
    seller: Seller
    quantity: Quantity
    price_grosze: Price
    day: Day


@event("otc.extra_agreed", Phrase("OTC – extra agreed"))
class OtcExtraAgreed(OtcExtraEvent):
    reason: Reason


@event("otc.extra_allowed", Phrase("OTC – extra allowed"))
class OtcExtraAllowed(OtcExtraEvent):
    reason: Reason


@event("otc.extra_declined", Phrase("OTC – extra declined"))
class OtcExtraDeclined(OtcExtraEvent):
    reason: Reason


@event("otc.extra_used", Phrase("OTC – extra used"))
class OtcExtraUsed(OtcExtraEvent):
    deal: DealId


@event("otc.extra_withdrawn", Phrase("OTC – extra withdrawn"))
class OtcExtraWithdrawn(OtcExtraEvent):
    pass


@event("otc.extra_lapsed", Phrase("OTC – extra lapsed"))
class OtcExtraLapsed(OtcExtraEvent):
    pass
