"""The journal events of members, instruments and the seeds of the draws."""

from datetime import date
from typing import Annotated

from exchange.members.roles import Role
from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Account, Codes, Day, Event, Market, Name, Price, Reason, event

LastDay = Annotated[date | None, Phrase("last day")]
Email = Annotated[str, Phrase("email")]
UserRole = Annotated[str, Phrase("role"), Codes(dict(Role.choices))]
_ACCOUNT_KINDS = Codes(own=Phrase("own"), client=Phrase("client"), market_maker=Phrase("market maker"))


@event("member.added", Phrase("Member – added"))
class MemberAdded(Event):
    name: Name
    reason: Reason


@event("member.admitted", Phrase("Member – admitted"))
class MemberAdmitted(Event):
    market: Market
    reason: Reason


@event("account.opened", Phrase("Account – opened"))
class AccountOpened(Event):
    account: Account
    account_kind: Annotated[str, Phrase("account kind"), _ACCOUNT_KINDS]
    reason: Reason


@event("user.added", Phrase("User – added"))
class UserAdded(Event):
    email: Email
    role: UserRole


@event("instrument.listed", Phrase("Instrument – listed"))
class InstrumentListed(Event):
    last_day: LastDay


@event("instrument.expiry_moved", Phrase("Instrument – expiry moved"))
class InstrumentExpiryMoved(Event):
    last_day: LastDay


@event("instrument.reference_price", Phrase("Instrument – reference price"))
class InstrumentReferencePrice(Event):
    price_grosze: Price | None


@event("seed.committed", Phrase("Seed – committed"))
class SeedCommitted(Event):
    day: Day
    sha256: str


@event("seed.revealed", Phrase("Seed – revealed"))
class SeedRevealed(Event):
    day: Day
    seed: Annotated[str, Phrase("seed")]
