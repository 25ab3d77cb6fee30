"""The journal events of margin, close-outs, settlement prices and the delivery of futures."""

from datetime import datetime
from typing import Annotated

from clearing.events import Amount, Missing
from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Account, Day, Event, Id, Price, Reason, event


@event("margin.set", Phrase("Margin – set"))
class MarginSet(Event):
    amount_grosze: Amount


class UnmetMarginCallEvent(Event):
    id: Id
    missing_grosze: Missing


@event("margin_call.made", Phrase("Margin call – made"))
class MarginCallMade(UnmetMarginCallEvent):
    deadline: Annotated[datetime, Phrase("deadline")]


@event("margin_call.revised", Phrase("Margin call – revised"))
class MarginCallRevised(UnmetMarginCallEvent):
    pass


@event("margin_call.overdue", Phrase("Margin call – overdue"))
class MarginCallOverdue(UnmetMarginCallEvent):
    pass


@event("margin_call.met", Phrase("Margin call – met"))
class MarginCallMet(Event):
    id: Id


@event("close_out.placed", Phrase("Close out – placed"))
class CloseOutPlaced(Event):
    # The margin call's id.
    call: Annotated[int, Phrase("call")]
    reason: Reason


@event("close_out.withdrawn", Phrase("Close out – withdrawn"))
class CloseOutWithdrawn(Event):
    reason: Reason


@event("settlement_price.replaced", Phrase("Settlement price – replaced"))
class SettlementPriceReplaced(Event):
    day: Day
    price_grosze: Price
    reason: Reason


@event("delivery.warned", Phrase("Delivery – warned"))
class DeliveryWarned(Event):
    account: Account
    missing: Missing


@event("position.delivered", Phrase("Position – delivered"))
class PositionDelivered(Event):
    account: Account
    net: Annotated[int, Phrase("net")]
    price_grosze: Price
    gain_grosze: Annotated[int, Phrase("gain")]


@event("series.delivered", Phrase("Series – delivered"))
class SeriesDelivered(Event):
    price_grosze: Price
    # The ids of the delivery trades.
    trades: Annotated[list[int], Phrase("trades")]
