"""What a command or a step did to the trading state. `trading.store` journals and stores these."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from exchange.rules.auction import Outcome
from exchange.rules.book import Level
from exchange.rules.calendar import Phase
from exchange.rules.orders import Order, Status


class TradeKind(StrEnum):
    AUCTION = "auction"
    CONTINUOUS = "continuous"
    BALANCING = "balancing"
    OTC_CLEARED = "otc_cleared"
    OTC_UNCLEARED = "otc_uncleared"
    DELIVERY = "delivery"


SESSION_KINDS = (TradeKind.AUCTION, TradeKind.CONTINUOUS, TradeKind.BALANCING)
OTC_KINDS = (TradeKind.OTC_CLEARED, TradeKind.OTC_UNCLEARED)


class Change(StrEnum):
    PLACED = "placed"
    MODIFIED = "modified"
    SUSPENDED = "suspended"
    ACTIVATED = "activated"
    TRIGGERED = "triggered"
    FIRED = "fired"
    EXECUTED = "executed"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    REMOVED = "removed"


PLACED = Change.PLACED
EXECUTED = Change.EXECUTED
# How an order's leaving the market is reported, by the status that it gets.
LEAVING = {
    Status.LOCAL: Change.SUSPENDED,
    Status.CANCELLED: Change.CANCELLED,
    Status.EXPIRED: Change.EXPIRED,
    Status.REMOVED: Change.REMOVED,
}


@dataclass(slots=True)
class OrderChanged:
    """The figures are copied just after the change, since `order` may change again before it is stored."""

    change: Change
    order: Order
    status: Status
    quantity: int
    filled: int
    price_grosze: int | None
    priority: int
    reason: str
    trade: int | None


@dataclass(slots=True)
class Trade:
    instrument: str
    kind: TradeKind
    price_grosze: int
    quantity: int
    buyer: str
    buyer_account: str
    seller: str
    seller_account: str
    buy_order: int | None = None
    sell_order: int | None = None
    # Which of the day's auctions or balancings made it.
    call_number: int | None = None
    id: int = 0


@dataclass(slots=True)
class AuctionHeld:
    """An auction was held or a balancing ended, with or without a price."""

    instrument: str
    kind: TradeKind
    number: int
    bids: list[Level]
    asks: list[Level]
    outcome: Outcome | None
    price_grosze: int | None


@dataclass(slots=True)
class StateChanged:
    instrument: str
    phase: Phase
    suspended: bool
    balancing_until: datetime | None


@dataclass(slots=True)
class Opened:
    """A session began with copies of these orders in the book."""

    instrument: str
    resting: list[Order]


Event = OrderChanged | Trade | AuctionHeld | StateChanged | Opened
