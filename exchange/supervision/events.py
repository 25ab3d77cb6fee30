"""The journal events of supervision."""

from datetime import date, datetime
from typing import Annotated

from msgspec import UNSET, UnsetType

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Account, Codes, Day, Event, Id, Market, Price, Quantity, Reason, event
from exchange.trading.events import CodedReason, Particulars

_ERRORS = Codes(price=Phrase("price"), quantity=Phrase("quantity"), side=Phrase("side"))
_SCOPES = Codes(band_malfunction=Phrase("band malfunction"), session=Phrase("session"), series=Phrase("series"))
_VERDICTS = Codes(met=Phrase("met"), missed=Phrase("missed"), exempt=Phrase("exempt"))
_FLAG_KINDS = Codes(
    self_trade=Phrase("self trade"),
    otc_price=Phrase("OTC price"),
    dropped_deal=Phrase("dropped deal"),
    position_limit=Phrase("position limit"),
)


class CancellationEvent(Event):
    """`member` is the requester, except in an answer, where it is the member that answered."""

    request: Annotated[int, Phrase("request")]


@event("cancellation.requested", Phrase("Cancellation – requested"))
class CancellationRequested(CancellationEvent):
    trades: Annotated[list[int], Phrase("trades")]
    error: Annotated[str, Phrase("error"), _ERRORS]
    explanation: Annotated[str, Phrase("explanation")]
    fee_grosze: Annotated[int, Phrase("fee")]


@event("cancellation.withdrawn", Phrase("Cancellation – withdrawn"))
class CancellationWithdrawn(CancellationEvent):
    pass


@event("cancellation.answered", Phrase("Cancellation – answered"))
class CancellationAnswered(CancellationEvent):
    consent: Annotated[bool, Phrase("consent")]
    reason: Reason


@event("cancellation.extended", Phrase("Cancellation – extended"))
class CancellationExtended(CancellationEvent):
    until: Annotated[datetime, Phrase("until")]
    reason: Reason


@event("cancellation.decided", Phrase("Cancellation – decided"))
class CancellationDecided(CancellationEvent):
    cancel: Annotated[bool, Phrase("cancel")]
    reason: Reason


@event("cancellation.overtaken", Phrase("Cancellation – overtaken"))
class CancellationOvertaken(CancellationEvent):
    """An annulment cancelled trades of the request before it was decided."""


@event("cancellation.unanswered", Phrase("Cancellation – unanswered"))
class CancellationUnanswered(CancellationEvent):
    """The time to answer ran out, which counts as a refusal."""


@event("cancellation.lapsed", Phrase("Cancellation – lapsed"))
class CancellationLapsed(CancellationEvent):
    """The other party consented, but the board did not decide before the clearing run."""


@event("annulment.decided", Phrase("Annulment – decided"))
class AnnulmentDecided(Event):
    id: Id
    scope: Annotated[str, Phrase("scope"), _SCOPES]
    since: Annotated[datetime | None, Phrase("since")]
    until: Annotated[datetime | None, Phrase("until")]
    trade_count: Annotated[int, Phrase("trade count")]
    removed_orders: Annotated[int, Phrase("removed orders")]
    suspension: Annotated[int | None, Phrase("suspension")]
    reason: Reason


class AgreementEvent(Event):
    agreement: Annotated[int, Phrase("agreement")]


@event("maker.agreed", Phrase("Maker – agreed"))
class MakerAgreed(AgreementEvent):
    account: Account
    instruments: Annotated[list[str], Phrase("instruments")]
    min_quantity: Annotated[int, Phrase("min quantity")]
    max_spread_bp: Annotated[int, Phrase("max spread")]
    min_presence_bp: Annotated[int, Phrase("min presence")]
    first_day: Annotated[date, Phrase("first day")]
    reason: Reason


@event("maker.account_confirmed", Phrase("Maker – account confirmed"))
class MakerAccountConfirmed(AgreementEvent):
    account: Account


@event("maker.started", Phrase("Maker – started"))
class MakerStarted(AgreementEvent):
    pass


@event("maker.terminated", Phrase("Maker – terminated"))
class MakerTerminated(AgreementEvent):
    """The decision to end an agreement after `last_day`, or at once. `MakerEnded` follows when it does end."""

    last_day: Annotated[date | None, Phrase("last day")]
    reason: Reason


@event("maker.ended", Phrase("Maker – ended"))
class MakerEnded(AgreementEvent):
    pass


@event("maker.measured", Phrase("Maker – measured"))
class MakerMeasured(AgreementEvent):
    day: Day
    presence_bp: Annotated[int | None, Phrase("presence")]
    verdict: Annotated[str, Phrase("verdict"), _VERDICTS]


class ExemptionEvent(Event):
    id: Id
    market: Market
    until: Annotated[datetime | None, Phrase("until")]
    reason: Reason


@event("maker.exempted", Phrase("Maker – exempted"))
class MakerExempted(ExemptionEvent):
    pass


@event("maker.exemption_ended", Phrase("Maker – exemption ended"))
class MakerExemptionEnded(ExemptionEvent):
    pass


@event("position_limit.set", Phrase("Position limit – set"))
class PositionLimitSet(Event):
    id: Id
    quantity: Quantity
    reason: Reason


@event("position_limit.lifted", Phrase("Position limit – lifted"))
class PositionLimitLifted(Event):
    id: Id
    reason: Reason


class HedgingEvent(Event):
    application: Annotated[int, Phrase("application")]


@event("hedging.applied", Phrase("Hedging – applied"))
class HedgingApplied(HedgingEvent):
    account: Account
    approval: Annotated[str, Phrase("approval")]


class HedgingDecision(HedgingEvent):
    code: Annotated[str | None, Phrase("code")]
    reason: Reason


@event("hedging.granted", Phrase("Hedging – granted"))
class HedgingGranted(HedgingDecision):
    pass


@event("hedging.rejected", Phrase("Hedging – rejected"))
class HedgingRejected(HedgingDecision):
    pass


@event("hedging.revoked", Phrase("Hedging – revoked"))
class HedgingRevoked(HedgingDecision):
    pass


class FlagEvent(Event):
    id: Id
    flag: Annotated[str, Phrase("flag"), _FLAG_KINDS]


@event("flag.raised", Phrase("Flag – raised"))
class FlagRaised(FlagEvent):
    """The fields are the flag's `figures`, which depend on its kind."""

    # A self-trade.
    trades: Annotated[int, Phrase("trades")] | UnsetType = UNSET
    quantity: Quantity | UnsetType = UNSET
    # An OTC price far from the index.
    price_grosze: Price | UnsetType = UNSET
    index_grosze: Annotated[int, Phrase("index")] | UnsetType = UNSET
    index_day: Annotated[date, Phrase("index day")] | UnsetType = UNSET
    gap_bp: Annotated[int, Phrase("gap")] | UnsetType = UNSET
    # A dropped deal.
    reason: CodedReason | UnsetType = UNSET
    # A position above the limit.
    counted: Annotated[int, Phrase("counted")] | UnsetType = UNSET
    limit: Annotated[int, Phrase("limit")] | UnsetType = UNSET


@event("flag.closed", Phrase("Flag – closed"))
class FlagClosed(FlagEvent):
    reason: Reason


@event("broker.defaults_saved", Phrase("Broker – defaults saved"))
class BrokerDefaultsSaved(Event):
    particulars: Particulars
