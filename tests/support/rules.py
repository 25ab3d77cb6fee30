"""The pure rules with no database: one state, a hand-moved clock, and events as short text."""

from dataclasses import replace
from datetime import date, time

from exchange.rules import order_entry, phases, triggers
from exchange.rules.calendar import Calendar, moment
from exchange.rules.events import AuctionHeld, OrderChanged, StateChanged, Trade
from exchange.rules.markets import MARKETS
from exchange.rules.orders import Direction, Order, Side, Trigger, Validity, Watch
from exchange.rules.state import Listing, Terms, TradingState
from exchange.rules.units import Unit

TUESDAY = date(2027, 2, 2)
TERMS = {
    "RPM": {"unit": Unit.KWH},
    "RIF": {"unit": Unit.ALLOWANCE, "reference_price_grosze": 10_000, "static_band_bp": 1500, "max_quantity": 10_000},
    "RTPM": {"unit": Unit.CONTRACT, "reference_price_grosze": 10_000, "static_band_bp": 2000, "dynamic_band_bp": 500},
}


def stop(on, when, price, instrument="X"):
    return Trigger(instrument, Watch(on), Direction(f"at_or_{when}"), price)


class Pit:
    """Instruments X and Y on one market. Members A to D have far more cash and units than a test needs."""

    def __init__(self, market="RPM", at="12:00", seed="seed"):
        self.market, self.calendar, self.protected = market, Calendar(), set()
        self.state = TradingState(moment(TUESDAY), TUESDAY, self, lambda: seed)
        for code in "XY":
            self.state.listings[code] = Listing(Terms(code, MARKETS[market], **TERMS[market]))
            for member in "ABCD":
                self.state.cover.change_cash(member).limit_grosze = 10**15
                self.state.cover.change_stock(member, code).held = 10**13
        self.x = self.state.listings["X"]
        self.at(at)
        self.events()

    def require_admitted(self, member, market):
        pass

    def bars_self_trades(self, member, instrument):
        return member in self.protected

    def at(self, clock, day=TUESDAY):
        """Runs what the timetable would at this moment, but nothing for the moments passed over."""
        state = self.state
        state.now, state.today = moment(day, time.fromisoformat(clock)), day
        for listing in state.listings.values():
            listing.terms = replace(listing.terms, session=self.calendar.session(self.market, day))
            phases.expire_orders(state, listing)
        triggers.run(state)
        for listing in state.listings.values():
            phases.change_phase(state, listing, self.calendar.phase(self.market, state.now))
        triggers.run(state)

    def decide(self, **terms):
        self.x.terms = replace(self.x.terms, **terms)
        phases.apply_suspension(self.state, self.x)
        triggers.run(self.state)

    def do(self, command, *arguments, **options):
        command(self.state, *arguments, **options)
        triggers.run(self.state)

    def place(self, member, side, quantity, price, validity="gte", instrument="X", local=False, **more):
        order = Order(0, Side(side), quantity, price, instrument, member, member, Validity(validity), **more)
        self.do(order_entry.place, order, local=local)
        return order

    def buy(self, member, *terms, **more):
        return self.place(member, "buy", *terms, **more)

    def sell(self, member, *terms, **more):
        return self.place(member, "sell", *terms, **more)

    def print_trade(self, price, instrument="X"):
        self.sell("C", 1, price, instrument=instrument)
        self.buy("D", 1, price, instrument=instrument)

    def modify(self, order, **changes):
        self.do(order_entry.modify, order, **{"quantity": order.quantity, "price_grosze": order.price_grosze} | changes)

    def events(self):
        """What happened since the last look."""
        events, self.state.events = self.state.events, []
        return [text for event in events if (text := _text(event))]

    def trades(self):
        return [event for event in self.events() if " buys " in event]


def _text(event):
    match event:
        case OrderChanged():
            return f"#{event.order.id} {event.change} {event.reason}".strip()
        case Trade():
            return f"{event.buyer} buys {event.quantity} from {event.seller} at {event.price_grosze}"
        case AuctionHeld(instrument="X"):
            return f"{event.kind} {event.number} at {event.price_grosze}"
        case StateChanged(instrument="X"):
            return f"X {event.phase}{' suspended' if event.suspended else ''}"
    return None
