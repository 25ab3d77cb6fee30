"""The journal events of the register."""

from typing import Annotated, TypedDict

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Account, Event, Id, Quantity, Reason, event
from registry.models import Hold


@event("certificate.recorded", Phrase("Certificate – recorded"))
class CertificateRecorded(Event):
    number: Annotated[str, Phrase("number")]
    account: Account
    quantity: Quantity


class HoldEvent(Event):
    """`id` is the block's or the seizure's, and `certificate` is the certificate's number."""

    id: Id
    account: Account
    certificate: Annotated[str, Phrase("certificate")]
    quantity: Quantity


class HoldFields(TypedDict):
    member: str
    instrument: str
    id: int
    account: str
    certificate: str


def hold_fields(hold: Hold) -> HoldFields:
    """The fields of a `HoldEvent` that identify the block or the seizure."""
    return HoldFields(
        member=hold.account.member_id,
        instrument=hold.certificate.instrument_id,
        id=hold.pk,
        account=hold.account_id,
        certificate=hold.certificate.number,
    )


@event("block.made", Phrase("Block – made"))
class BlockMade(HoldEvent):
    pass


@event("block.redeemed", Phrase("Block – redeemed"))
class BlockRedeemed(HoldEvent):
    """`quantity` is the redeemed part of the block, and `freed` is the rest."""

    freed: Annotated[int, Phrase("freed")]
    decision: Annotated[str, Phrase("decision")]


@event("block.released", Phrase("Block – released"))
class BlockReleased(HoldEvent):
    reason: Reason


@event("seizure.made", Phrase("Seizure – made"))
class SeizureMade(HoldEvent):
    reason: Reason


@event("seizure.released", Phrase("Seizure – released"))
class SeizureReleased(HoldEvent):
    reason: Reason
