"""The journal events of what users change about their own sign-in."""

from typing import TypedDict

from msgspec import UNSET, UnsetType

from exchange.markets.events import Email
from exchange.members.models import User
from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Event, Reason, event


class UserEvent(Event):
    """`email` is that of the user concerned, who need not be the entry's author."""

    email: Email


class UserFields(TypedDict):
    member: str
    email: str


def user_fields(user: User) -> UserFields:
    """The fields of a `UserEvent` that identify the user."""
    return UserFields(member=user.member_id or "", email=user.email)


@event("user.joined", Phrase("User – joined"))
class UserJoined(UserEvent):
    pass


@event("user.password_changed", Phrase("User – password changed"))
class UserPasswordChanged(UserEvent):
    pass


@event("user.signed_out_everywhere", Phrase("User – signed out everywhere"))
class UserSignedOutEverywhere(UserEvent):
    pass


@event("user.second_factor_on", Phrase("User – second factor on"))
class UserSecondFactorOn(UserEvent):
    pass


@event("user.second_factor_off", Phrase("User – second factor off"))
class UserSecondFactorOff(UserEvent):
    pass


@event("user.second_factor_reset", Phrase("User – second factor reset"))
class UserSecondFactorReset(UserEvent):
    # Absent when users reset their own, to move to another phone.
    reason: Reason | UnsetType = UNSET


@event("user.recovery_codes_renewed", Phrase("User – recovery codes renewed"))
class UserRecoveryCodesRenewed(UserEvent):
    pass
