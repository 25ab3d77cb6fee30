"""The journal events of orders, trades and books."""

from datetime import datetime
from typing import Annotated, Any, TypedDict

from django.utils.translation import pgettext_lazy
from msgspec import UNSET, Struct, UnsetType

from exchange.rules import orders
from exchange.rules.calendar import Phase
from exchange.rules.events import Change, TradeKind
from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Account, Codes, Event, Id, Price, Quantity, RefusalEvent, event
from exchange.trading import labels

_STATUSES = Codes(
    open=Phrase("open"),
    local=Phrase("local"),
    waiting=Phrase("waiting"),
    filled=Phrase("filled"),
    cancelled=Phrase("cancelled"),
    expired=Phrase("expired"),
    removed=Phrase("removed"),
)
_TRADE_KINDS = Codes(
    auction=Phrase("auction"),
    continuous=Phrase("continuous"),
    balancing=Phrase("balancing"),
    otc_cleared=Phrase("OTC cleared"),
    otc_uncleared=Phrase("OTC uncleared"),
    delivery=Phrase("delivery"),
)
_PHASES = Codes(
    closed=Phrase("closed"),
    pre_auction=Phrase("pre auction"),
    auction=Phrase("auction"),
    continuous=Phrase("continuous"),
    balancing=Phrase("balancing"),
)
_ACTIONS = Codes(
    place=Phrase("place"),
    modify=Phrase("modify"),
    cancel=Phrase("cancel"),
    suspend=Phrase("suspend"),
    activate=Phrase("activate"),
)
_WATCHES = Codes(last=Phrase("last"), bid=Phrase("bid"), ask=Phrase("ask"))
_DIRECTIONS = Codes(
    {"at_or_below": pgettext_lazy("journal", "at or below"), "at_or_above": pgettext_lazy("journal", "at or above")}
)
_REASONS = Codes(
    labels.REASONS,
    annulled=Phrase("annulled"),
    removed_by_decision=Phrase("removed by decision"),
    unconfirmed=Phrase("unconfirmed"),
)

Side = Annotated[orders.Side, Phrase("side"), Codes(buy=Phrase("buy"), sell=Phrase("sell"))]
Status = Annotated[orders.Status, Phrase("status"), _STATUSES]
Validity = Annotated[orders.Validity, Phrase("validity"), Codes(labels.VALIDITIES)]
Kind = Annotated[TradeKind, Phrase("kind"), _TRADE_KINDS]
Filled = Annotated[int, Phrase("filled")]
Priority = Annotated[int, Phrase("priority")]
# One of the exchange's codes, or somebody's own words.
CodedReason = Annotated[str, Phrase("reason"), _REASONS]
# A date for `gtd`, and a time for `timed`. A reader gets it as ISO 8601 text.
Until = Annotated[Any, Phrase("until")]


class Trigger(TypedDict):
    instrument: Annotated[str, Phrase("instrument")]
    on: Annotated[str, Phrase("on"), _WATCHES]
    when: Annotated[str, Phrase("when"), _DIRECTIONS]
    price_grosze: Price


class RegulatoryFields(TypedDict, total=False):
    client: Annotated[str, Phrase("client")]
    non_executing_broker: Annotated[str, Phrase("non executing broker")]
    investment_decision: Annotated[str, Phrase("investment decision")]
    execution: Annotated[str, Phrase("execution")]
    hedging_code: Annotated[str, Phrase("hedging code")]


StopTrigger = Annotated[dict[str, Any], Phrase("trigger"), Trigger]
Particulars = Annotated[dict[str, str], Phrase("particulars"), RegulatoryFields]


class OrderEvent(Event):
    """An order's figures just after a change."""

    account: Account
    side: Side
    status: Status
    quantity: Quantity
    filled: Filled
    price_grosze: Price | None
    priority: Priority
    reason: CodedReason | UnsetType = UNSET
    trade: Annotated[int, Phrase("trade")] | UnsetType = UNSET


@event("order.placed", Phrase("Order – placed"))
class OrderPlaced(OrderEvent, kw_only=True):
    validity: Validity
    until: Until = UNSET
    trigger: StopTrigger | UnsetType = UNSET
    close_out: Annotated[bool, Phrase("close out")] | UnsetType = UNSET
    particulars: Particulars | UnsetType = UNSET


@event("order.modified", Phrase("Order – modified"))
class OrderModified(OrderEvent):
    pass


@event("order.suspended", Phrase("Order – suspended"))
class OrderSuspended(OrderEvent):
    pass


@event("order.activated", Phrase("Order – activated"))
class OrderActivated(OrderEvent):
    pass


@event("order.triggered", Phrase("Order – triggered"))
class OrderTriggered(OrderEvent):
    pass


@event("order.fired", Phrase("Order – fired"))
class OrderFired(OrderEvent):
    pass


@event("order.executed", Phrase("Order – executed"))
class OrderExecuted(OrderEvent):
    pass


@event("order.cancelled", Phrase("Order – cancelled"))
class OrderCancelled(OrderEvent):
    pass


@event("order.expired", Phrase("Order – expired"))
class OrderExpired(OrderEvent):
    pass


@event("order.removed", Phrase("Order – removed"))
class OrderRemoved(OrderEvent):
    pass


# `OrderPlaced` is left out, as it takes more fields.
OF_CHANGE: dict[Change, type[OrderEvent]] = {
    Change.MODIFIED: OrderModified,
    Change.SUSPENDED: OrderSuspended,
    Change.ACTIVATED: OrderActivated,
    Change.TRIGGERED: OrderTriggered,
    Change.FIRED: OrderFired,
    Change.EXECUTED: OrderExecuted,
    Change.CANCELLED: OrderCancelled,
    Change.EXPIRED: OrderExpired,
    Change.REMOVED: OrderRemoved,
}
# By kind, for readers of the journal.
ORDER_EVENTS = {declared.KIND: declared for declared in OF_CHANGE.values()} | {OrderPlaced.KIND: OrderPlaced}


@event("order.refused", Phrase("Order – refused"))
class OrderRefused(RefusalEvent):
    """The fields after `action` are those that the command stated."""

    action: Annotated[str, Phrase("action"), _ACTIONS]
    account: Account | UnsetType = UNSET
    side: Side | UnsetType = UNSET
    quantity: Quantity | UnsetType | None = UNSET
    price_grosze: Price | UnsetType | None = UNSET
    validity: Validity | UnsetType = UNSET
    until: Until = UNSET
    trigger: StopTrigger | UnsetType | None = UNSET
    stated: Annotated[dict[str, str], Phrase("stated"), RegulatoryFields] | UnsetType | None = UNSET


@event("member.kill_switch", Phrase("Member – kill switch"))
class MemberKillSwitch(Event):
    pass


class Parties(Event):
    buyer: Annotated[str, Phrase("buyer")]
    buyer_account: Annotated[str, Phrase("buyer account")]
    seller: Annotated[str, Phrase("seller")]
    seller_account: Annotated[str, Phrase("seller account")]


@event("trade.concluded", Phrase("Trade – concluded"))
class TradeConcluded(Parties):
    id: Id
    kind: Kind
    price_grosze: Price
    quantity: Quantity
    value_grosze: Annotated[int, Phrase("value")]
    buy_order: Annotated[int | None, Phrase("buy order")]
    sell_order: Annotated[int | None, Phrase("sell order")]
    call_number: Annotated[int | None, Phrase("call number")]


class TradeStatusEvent(Event):
    id: Id
    reason: CodedReason | UnsetType = UNSET


@event("trade.settled", Phrase("Trade – settled"))
class TradeSettled(TradeStatusEvent):
    # Set where cash ended a suspended trade, instead of delivery.
    compensation_grosze: Annotated[int, Phrase("compensation")] | UnsetType = UNSET


@event("trade.suspended", Phrase("Trade – suspended"))
class TradeSuspended(TradeStatusEvent):
    pass


@event("trade.cancelled", Phrase("Trade – cancelled"))
class TradeCancelled(TradeStatusEvent):
    pass


@event("book.called", Phrase("Book – called"))
class BookCalled(Event):
    """An auction was held or a balancing ended. Where `low` and `high` differ, the price was drawn between them."""

    kind: Kind
    number: Annotated[int, Phrase("number")]
    price_grosze: Price | None
    low_grosze: Annotated[int | None, Phrase("low")]
    high_grosze: Annotated[int | None, Phrase("high")]
    volume: Annotated[int, Phrase("volume")]


@event("book.state", Phrase("Book – state"))
class BookState(Event):
    phase: Annotated[Phase, Phrase("phase"), _PHASES]
    suspended: Annotated[bool, Phrase("suspended")]
    balancing_until: Annotated[datetime | None, Phrase("balancing until")]


class RestingOrder(Struct):
    order: Annotated[int, Phrase("order")]
    member: Annotated[str, Phrase("member")]
    account: Account
    side: Side
    status: Status
    quantity: Quantity
    filled: Filled
    price_grosze: Price | None
    priority: Priority


@event("book.opened", Phrase("Book – opened"))
class BookOpened(Event):
    resting: Annotated[list[RestingOrder], Phrase("resting")]
