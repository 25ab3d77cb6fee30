"""The journal events of the control room."""

from datetime import date, datetime
from typing import Annotated

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Codes, Day, Event, Id, Market, Price, Reason, event
from exchange.sequencer.events import StepEvent

_BANDS = Codes(static=Phrase("static"), dynamic=Phrase("dynamic"))
_REQUESTERS = Codes(clearing=Phrase("clearing"), supervisor=Phrase("supervisor"))

Until = Annotated[datetime, Phrase("until")]


@event("venue.opened", Phrase("Venue – opened"))
class VenueOpened(Event):
    pass


@event("step.retried", Phrase("Step – retried"))
class StepRetried(StepEvent):
    reason: Reason


class SuspensionEvent(Event):
    """`instrument` is empty if the whole market is suspended."""

    id: Id
    market: Market
    reason: Reason


class SuspensionImposed(SuspensionEvent):
    until: Until
    requested_by: Annotated[str, Phrase("requested by"), _REQUESTERS]
    # The board went past the session operator's limit, and so found that the cause cannot be removed within it.
    cause_outlasts_limit: Annotated[bool, Phrase("cause outlasts limit")]


@event("suspension.started", Phrase("Suspension – started"))
class SuspensionStarted(SuspensionImposed):
    pass


@event("suspension.extended", Phrase("Suspension – extended"))
class SuspensionExtended(SuspensionImposed):
    pass


@event("suspension.consented", Phrase("Suspension – consented"))
class SuspensionConsented(SuspensionEvent):
    """The clearing house consented to the end of a suspension that it had asked for."""


@event("suspension.lifted", Phrase("Suspension – lifted"))
class SuspensionLifted(SuspensionEvent):
    """The staff ended it. One that reaches its end time is `SuspensionEnded`."""


@event("suspension.ended", Phrase("Suspension – ended"))
class SuspensionEnded(SuspensionEvent):
    pass


@event("suspension.requested", Phrase("Suspension – requested"))
class SuspensionRequested(Event):
    id: Id
    market: Market
    until: Until
    reason: Reason


class RequestAnswered(Event):
    id: Id
    reason: Reason


@event("suspension.request_granted", Phrase("Suspension – request granted"))
class SuspensionRequestGranted(RequestAnswered):
    pass


@event("suspension.request_declined", Phrase("Suspension – request declined"))
class SuspensionRequestDeclined(RequestAnswered):
    pass


@event("orders.removal_requested", Phrase("Orders – removal requested"))
class OrdersRemovalRequested(Event):
    id: Id
    market: Market
    reason: Reason


@event("orders.removal_granted", Phrase("Orders – removal granted"))
class OrdersRemovalGranted(RequestAnswered):
    pass


@event("orders.removal_declined", Phrase("Orders – removal declined"))
class OrdersRemovalDeclined(RequestAnswered):
    pass


@event("orders.removal_decided", Phrase("Orders – removal decided"))
class OrdersRemovalDecided(Event):
    market: Market
    orders: Annotated[list[int], Phrase("orders")]
    reason: Reason


@event("member.throttled", Phrase("Member – throttled"))
class MemberThrottled(Event):
    orders_per_second: Annotated[int | None, Phrase("orders per second")]
    reason: Reason


@event("calendar.published", Phrase("Calendar – published"))
class CalendarPublished(Event):
    year: Annotated[int, Phrase("year")]
    # The number of sessions, by market.
    sessions: Annotated[dict[str, int], Phrase("sessions")]
    reason: Reason


@event("session.changed", Phrase("Session – changed"))
class SessionChanged(Event):
    """`opens` and `closes` are None if the day now has no session."""

    market: Market
    day: Day
    opens: Annotated[datetime | None, Phrase("opens")]
    closes: Annotated[datetime | None, Phrase("closes")]
    reason: Reason


@event("session.restricted", Phrase("Session – restricted"))
class SessionRestricted(Event):
    market: Market
    day: Day
    # The instruments that go on trading.
    to: Annotated[list[str], Phrase("to")]
    reason: Reason


@event("instrument.reference_price_set", Phrase("Instrument – reference price set"))
class InstrumentReferencePriceSet(Event):
    price_grosze: Price
    reason: Reason


@event("instrument.max_quantity", Phrase("Instrument – max quantity"))
class InstrumentMaxQuantity(Event):
    max_quantity: Annotated[int, Phrase("max quantity")]
    reason: Reason


@event("instrument.min_cleared_quantity", Phrase("Instrument – min cleared quantity"))
class InstrumentMinClearedQuantity(Event):
    min_cleared_quantity: Annotated[int | None, Phrase("min cleared quantity")]
    reason: Reason


@event("instrument.reviewed", Phrase("Instrument – reviewed"))
class InstrumentReviewed(Event):
    review_on: Annotated[date, Phrase("review on")]
    reason: Reason


@event("band.warning", Phrase("Band – warning"))
class BandWarning(Event):
    expected_at: Annotated[datetime, Phrase("expected at")]
    reason: Reason


class BandEvent(Event):
    """`id` is that of the `BandChange`. `width_bp` is the width from now on, or None if the band is lifted."""

    id: Id
    band: Annotated[str, Phrase("band"), _BANDS]
    width_bp: Annotated[int | None, Phrase("width")]


@event("band.changed", Phrase("Band – changed"))
class BandChanged(BandEvent):
    extreme: Annotated[bool, Phrase("extreme")]
    until: Until | None
    reason: Reason
    agreement: Annotated[str, Phrase("agreement")]


@event("band.restored", Phrase("Band – restored"))
class BandRestored(BandEvent):
    """A timed change ran out, or another change replaced it."""


@event("balancing.approved", Phrase("Balancing – approved"))
class BalancingApproved(Event):
    reason: Reason


@event("balancing.extended", Phrase("Balancing – extended"))
class BalancingExtended(Event):
    until: Until
    reason: Reason


@event("balancing.consulted_members", Phrase("Balancing – consulted members"))
class BalancingConsultedMembers(Event):
    members: Annotated[list[str], Phrase("members")]
    reason: Reason


class SettingEvent(Event):
    key: Annotated[str, Phrase("key")]
    holds_from: Annotated[date, Phrase("holds from")]
    reason: Reason


@event("setting.changed", Phrase("Setting – changed"))
class SettingChanged(SettingEvent):
    value: Annotated[int, Phrase("value")]


@event("setting.withdrawn", Phrase("Setting – withdrawn"))
class SettingWithdrawn(SettingEvent):
    pass
