"""The journal events of applications, admissions, members, accounts, users and keys."""

from datetime import date
from typing import Annotated, Any, TypedDict

from msgspec import UNSET, UnsetType

from exchange.markets.events import UserRole
from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Account, Codes, Event, Market, Name, Reason, event
from exchange.signin.events import UserEvent

# The journal cannot be erased, so it stores this word in place of changed personal data.
REDACTED = "changed"
_REDACTED = Codes({REDACTED: Phrase("changed")})

ApplicationId = Annotated[int, Phrase("application")]
RequirementCode = Annotated[str, Phrase("requirement")]
KeyId = Annotated[int, Phrase("key")]
ExamDay = Annotated[date, Phrase("exam passed on")]
LicenceNumber = Annotated[str, Phrase("licence number")]
LicenceExemption = Annotated[str, Phrase("licence exemption")]


@event("application.received", Phrase("Application – received"))
class ApplicationReceived(Event):
    application: ApplicationId
    markets: Annotated[list[str], Phrase("markets")]


@event("application.accepted", Phrase("Application – accepted"))
class ApplicationAccepted(Event):
    application: ApplicationId
    reason: Reason


@event("application.rejected", Phrase("Application – rejected"))
class ApplicationRejected(Event):
    application: ApplicationId
    reason: Reason


@event("admission.requested", Phrase("Admission – requested"))
class AdmissionRequested(Event):
    market: Market


@event("admission.confirmed", Phrase("Admission – confirmed"))
class AdmissionConfirmed(Event):
    """One requirement of the checklist was confirmed. `reason` names the evidence."""

    market: Market
    requirement: RequirementCode
    reason: Reason


@event("admission.unconfirmed", Phrase("Admission – unconfirmed"))
class AdmissionUnconfirmed(Event):
    market: Market
    requirement: RequirementCode
    reason: Reason


@event("admission.declined", Phrase("Admission – declined"))
class AdmissionDeclined(Event):
    market: Market
    reason: Reason


@event("member.admission_revoked", Phrase("Member – admission revoked"))
class MemberAdmissionRevoked(Event):
    market: Market
    reason: Reason


@event("member.access_suspended", Phrase("Member – access suspended"))
class MemberAccessSuspended(Event):
    reason: Reason


@event("member.access_restored", Phrase("Member – access restored"))
class MemberAccessRestored(Event):
    reason: Reason


class MemberChanges(TypedDict, total=False):
    name: Name
    nip: Annotated[str, Phrase("NIP")]
    lei: Annotated[str, Phrase("LEI")]
    address: Annotated[str, Phrase("address"), _REDACTED]
    contact_email: Annotated[str, Phrase("contact email"), _REDACTED]
    brokerage_house: Annotated[bool, Phrase("brokerage house")]
    own_software: Annotated[bool, Phrase("own software")]


@event("member.changed", Phrase("Member – changed"))
class MemberChanged(Event):
    changes: Annotated[dict[str, Any], Phrase("changes"), MemberChanges]
    reason: Reason


@event("member.otc_code_renewed", Phrase("Member – OTC code renewed"))
class MemberOtcCodeRenewed(Event):
    reason: Reason


@event("member.self_trade_protection", Phrase("Member – self trade protection"))
class MemberSelfTradeProtection(Event):
    enabled: Annotated[bool, Phrase("enabled")]
    reason: Reason


@event("account.closed", Phrase("Account – closed"))
class AccountClosed(Event):
    account: Account
    reason: Reason


@event("account.reopened", Phrase("Account – reopened"))
class AccountReopened(Event):
    account: Account
    reason: Reason


@event("user.invited", Phrase("User – invited"))
class UserInvited(UserEvent):
    """A repeated invitation has none of these fields, and a first one has only the qualifications given."""

    reason: Reason | UnsetType = UNSET
    exam_passed_on: ExamDay | UnsetType = UNSET
    licence_number: LicenceNumber | UnsetType = UNSET
    licence_exemption: LicenceExemption | UnsetType = UNSET


class UserChanges(TypedDict, total=False):
    name: Annotated[Name, _REDACTED]
    role: UserRole
    exam_passed_on: ExamDay | None
    licence_number: LicenceNumber
    licence_exemption: LicenceExemption


@event("user.changed", Phrase("User – changed"))
class UserChanged(UserEvent):
    changes: Annotated[dict[str, Any], Phrase("changes"), UserChanges]
    reason: Reason


@event("user.revoked", Phrase("User – revoked"))
class UserRevoked(UserEvent):
    reason: Reason


@event("user.restored", Phrase("User – restored"))
class UserRestored(UserEvent):
    reason: Reason


@event("user.unlocked", Phrase("User – unlocked"))
class UserUnlocked(UserEvent):
    reason: Reason


@event("key.issued", Phrase("Key – issued"))
class KeyIssued(UserEvent):
    key: KeyId
    name: Name
    read_only: Annotated[bool, Phrase("read only")]


@event("key.revoked", Phrase("Key – revoked"))
class KeyRevoked(UserEvent):
    """Either one `key` with a `reason`, or the count of `keys` when all of a user's are revoked at once."""

    key: KeyId | UnsetType = UNSET
    reason: Reason | UnsetType = UNSET
    keys: Annotated[int, Phrase("keys")] | UnsetType = UNSET
