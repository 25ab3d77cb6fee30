"""The state of trading in memory, with the basic changes that keep its books, cover and events consistent."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Protocol

from exchange.rules.bands import Band, band, dynamic_band
from exchange.rules.book import Book
from exchange.rules.calendar import Phase, Session
from exchange.rules.cover import Cover
from exchange.rules.events import EXECUTED, LEAVING, Change, Event, OrderChanged, StateChanged, Trade, TradeKind
from exchange.rules.markets import Market
from exchange.rules.orders import BUY, LIVE, OPEN, Order, Status, Watch
from exchange.rules.stops import Stops
from exchange.rules.units import Unit, value_milli


class Access(Protocol):
    """What the rules ask about a member. In a running exchange, the reference data answers."""

    def require_admitted(self, member: str, market: str) -> None: ...

    def bars_self_trades(self, member: str, instrument: str) -> bool: ...


@dataclass(frozen=True, slots=True)
class Terms:
    """What the calendar and the board say about an instrument today."""

    code: str
    market: Market
    unit: Unit
    session: Session | None = None
    quoted: bool = True
    suspended: bool = False
    halted: bool = False
    reference_price_grosze: int | None = None
    static_band_bp: int | None = None
    dynamic_band_bp: int | None = None
    max_quantity: int | None = None
    shortest_balancing: timedelta = timedelta(minutes=2)


@dataclass(slots=True)
class Listing:
    """A listed instrument's book, live orders and phase."""

    terms: Terms
    phase: Phase = Phase.CLOSED
    suspended: bool = False
    last_price_grosze: int | None = None
    # How many call auctions this session has had: auctions held, and balancings begun.
    calls: int = 0
    auction_due: bool = False
    # The earliest end of the present balancing.
    balancing_until: datetime | None = None
    book: Book = field(default_factory=Book)
    orders: dict[int, Order] = field(default_factory=dict)

    @property
    def static_band(self) -> Band | None:
        return band(self.terms.reference_price_grosze, self.terms.static_band_bp)

    @property
    def dynamic_band(self) -> Band | None:
        return dynamic_band(self.last_price_grosze, self.terms.reference_price_grosze, self.terms.dynamic_band_bp)

    def session_ahead(self, now: datetime) -> bool:
        """Whether today has a session that has not closed yet."""
        return self.terms.session is not None and now < self.terms.session.closes


@dataclass(slots=True)
class TradingState:
    """All markets. The caller sets the first four fields before each command, and takes the events after it."""

    now: datetime
    today: date
    access: Access
    seed: Callable[[], str]
    listings: dict[str, Listing] = field(default_factory=dict)
    orders: dict[int, Order] = field(default_factory=dict)
    stops: Stops = field(default_factory=Stops)
    cover: Cover = field(default_factory=Cover)
    last_order_id: int = 0
    last_trade_id: int = 0
    last_priority: int = 0
    events: list[Event] = field(default_factory=list)
    changed_listings: set[str] = field(default_factory=set)

    @property
    def changed(self) -> bool:
        return bool(self.events or self.changed_listings or self.cover.changed_cash or self.cover.changed_stock)

    def track(self, order: Order) -> None:
        """Add the order to the live orders, or drop it, according to its status. The book is not touched."""
        orders = self.listings[order.instrument].orders
        if order.status in LIVE:
            self.orders[order.id] = orders[order.id] = order
        elif self.orders.pop(order.id, None):
            del orders[order.id]
        if order.trigger:
            self.stops.track(order)

    def report(self, change: Change, order: Order, reason: str = "", trade: int | None = None) -> None:
        """Emit the event of a change that has just been made to the order."""
        order.reason = reason
        self.track(order)
        status, price_grosze, priority = order.status, order.price_grosze, order.priority
        event = OrderChanged(change, order, status, order.quantity, order.filled, price_grosze, priority, reason, trade)
        self.events.append(event)

    def report_state(self, listing: Listing) -> None:
        code = listing.terms.code
        self.changed_listings.add(code)
        self.events.append(StateChanged(code, listing.phase, listing.suspended, listing.balancing_until))

    def assign_priority(self, order: Order) -> None:
        order.priority = self.last_priority = self.last_priority + 1

    def reserve(self, listing: Listing, order: Order, quantity: int) -> None:
        """Count this much of a resting order against its cover, or release it when negative."""
        terms = listing.terms
        if order.side is not BUY:
            if terms.market.checks_holdings:
                self.cover.change_stock(order.account, order.instrument).open_sells += quantity
        elif terms.market.checks_cash:
            assert order.price_grosze is not None
            self.cover.change_cash(order.member).open_buys_milli += value_milli(
                terms.unit, order.price_grosze, quantity
            )

    def rest(self, listing: Listing, order: Order) -> None:
        listing.book.own(order).add(order)
        self.reserve(listing, order, order.quantity - order.filled)

    def remove_from_book(self, listing: Listing, order: Order) -> None:
        listing.book.own(order).remove(order)
        self.reserve(listing, order, order.filled - order.quantity)

    def take_off(self, order: Order, status: Status, *, reason: str = "") -> None:
        """End a live order, or make it local."""
        if order.status is OPEN:
            self.remove_from_book(self.listings[order.instrument], order)
        order.status = status
        self.report(LEAVING[status], order, reason)

    def count_unsettled(self, trade: Trade, sign: int) -> None:
        """Count a trade as unsettled (+1), or stop counting it (-1)."""
        terms = self.listings[trade.instrument].terms
        if terms.market.futures:
            return
        quantity = sign * trade.quantity
        self.cover.change_stock(trade.buyer_account, trade.instrument).unsettled_purchases += quantity
        self.cover.change_stock(trade.seller_account, trade.instrument).unsettled_sales += quantity
        if trade.kind != TradeKind.OTC_UNCLEARED:
            value = value_milli(terms.unit, trade.price_grosze, quantity)
            self.cover.change_cash(trade.buyer).unsettled_milli += value
            self.cover.change_cash(trade.seller).unsettled_milli -= value

    def conclude(self, trade: Trade) -> Trade:
        trade.id = self.last_trade_id = self.last_trade_id + 1
        self.count_unsettled(trade, +1)
        self.events.append(trade)
        return trade

    def execute(
        self, kind: TradeKind, buy: Order, sell: Order, price_grosze: int, quantity: int, *, incoming: Order | None
    ) -> None:
        """Trade two orders with each other. Both rest in the book, except the one that is `incoming`."""
        listing = self.listings[buy.instrument]
        parties = buy.member, buy.account, sell.member, sell.account, buy.id, sell.id
        call_number = None if incoming else listing.calls
        trade = self.conclude(Trade(buy.instrument, kind, price_grosze, quantity, *parties, call_number))
        for order in (buy, sell):
            if order is incoming:
                order.filled += quantity
            else:
                listing.book.own(order).fill(order, quantity)
                self.reserve(listing, order, -quantity)
            if order.filled == order.quantity:
                order.status = Status.FILLED
            self.report(EXECUTED, order, "", trade.id)
        self.set_last_price(listing, price_grosze)
        if self.stops.untriggered:
            self.alert_stops(buy.instrument, Watch.LAST, price_grosze)

    def set_last_price(self, listing: Listing, price_grosze: int | None) -> None:
        if listing.last_price_grosze != price_grosze:
            listing.last_price_grosze = price_grosze
            self.changed_listings.add(listing.terms.code)

    def alert_stops(self, instrument: str, on: Watch, price_grosze: int) -> None:
        """Mark the stops that a price triggers. `triggers.run` enters them once the command has finished."""
        for stop in self.stops.met_by(instrument, on, price_grosze):
            stop.triggered = True
            self.report(Change.TRIGGERED, stop)
