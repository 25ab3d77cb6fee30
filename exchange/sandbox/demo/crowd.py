"""How the simulated members trade one instrument."""

from contextlib import suppress
from datetime import date, timedelta
from functools import cached_property
from random import Random

from exchange.markets.reference import Reference
from exchange.rules.calendar import day_of
from exchange.rules.markets import RPM
from exchange.rules.orders import BUY, SELL, TAKES_ORDERS, Side, Status, Validity
from exchange.rules.refusal import Refusal
from exchange.rules.units import MILLI
from exchange.sandbox.demo import cast, prices
from exchange.sandbox.demo.prices import shifted
from exchange.sandbox.demo.stage import Stage
from exchange.trading import queries
from exchange.trading.models import Order, Trade
from exchange.trading.operations import orders

# How much worse than the fair price a visitor's order may be for a simulated member to trade with it.
REASONABLE_BP = 150
_MAKERS_HALF_SPREAD_BP = 35
# How long before its earliest end the simulated members resolve a balancing.
_RESOLVE_BALANCING_BEFORE = timedelta(seconds=45)
_SIGN = {BUY: 1, SELL: -1}
_OPPOSITE = {BUY: SELL, SELL: BUY}


def open_pits(stage: Stage, market: str | None = None) -> list["Pit"]:
    """A `Pit` for each instrument that takes orders now."""
    reference = Reference()
    quotes = queries.quotes(day_of(stage.now), market)
    return [Pit(stage, quote, reference) for quote in quotes if quote.phase in TAKES_ORDERS and not quote.suspended]


def pit_of(stage: Stage, code: str) -> "Pit":
    return Pit(stage, queries.quote(code), Reference())


class Pit:
    """Places the simulated members' orders in one instrument, from its quote and fair price at one moment."""

    def __init__(self, stage: Stage, quote: queries.Quote, reference: Reference) -> None:
        self.stage = stage
        self.random = stage.random
        self.reference = reference
        self.quote = quote
        self.instrument = quote.instrument
        self.code = quote.instrument.code
        self.profile = prices.profile(self.instrument)
        self.fair = self.in_bands(prices.fair_grosze(self.instrument, stage.now))

    def in_bands(self, price_grosze: int) -> int:
        for band in (self.quote.dynamic_band, self.quote.static_band):
            if band:
                price_grosze = max(band.low_grosze, min(price_grosze, band.high_grosze))
        return price_grosze

    @cached_property
    def session_day(self) -> date:
        return day_of(self.reference.calendar.next_session(self.instrument.market, self.stage.now).opens)

    @cached_property
    def sides(self) -> dict[Side, list[str]]:
        """The members' codes by side. Each keeps to one side for a session, so that none trades with itself."""
        members = [
            demo_member
            for demo_member in (*cast.CROWD, cast.HOUSE, cast.PRODUCER)
            if self.instrument.market in demo_member.markets
        ]
        Random(f"{self.code} {self.session_day}").shuffle(members)
        # `CROWD` comes first, so that it fills both sides even when the visitors' members do not act.
        members.sort(key=lambda demo_member: demo_member not in cast.CROWD)
        sides: dict[Side, list[str]] = {BUY: [], SELL: []}
        for number, demo_member in enumerate(members):
            leaning = demo_member.leaning if self.instrument.market == RPM else None
            if demo_member.code in self.stage.brokers:
                sides[leaning or (BUY, SELL)[number % 2]].append(demo_member.code)
        return sides

    def resting(self) -> list[Order]:
        """The simulated members' orders, oldest first."""
        book = Order.objects.filter(instrument=self.code, status=Status.OPEN, close_out=False)
        return list(book.filter(member__in=self.stage.brokers).order_by("id"))

    def size(self, percent: int = 100) -> int:
        quantity = max(1, self.profile.lot * percent * self.random.randint(20, 180) // 10_000)
        step = MILLI if self.instrument.market == RPM else 10
        return quantity // step * step if quantity > 5 * step else quantity

    def send(self, side: Side, quantity: int, price_grosze: int, validity: Validity = Validity.DAY) -> None:
        """Place an order for a random member of that side. Refusals are expected, and are ignored."""
        if not self.sides[side]:
            return
        member = self.random.choice(self.sides[side])
        until = None
        if validity == Validity.DAY and self.session_day != day_of(self.stage.now):
            validity, until = Validity.GTD, self.session_day
        for_client = (member, side, self.instrument.market) == (cast.HOUSE.code, BUY, RPM) and self.random.randrange(2)
        account = cast.HEAT_ACCOUNT if for_client else None
        quantity = min(quantity, self.instrument.max_quantity or self.instrument.rules.max_quantity or quantity)
        with suppress(Refusal):
            price = self.in_bands(price_grosze)
            self.stage.order(member, side, self.code, quantity, price, validity, until=until, account=account)

    def add_order(self, side: Side, percent: int = 100) -> None:
        """Add an order to the book. Before an auction about half of them cross."""
        away_bp = self.random.randint(-140, 170) if self.quote.collects_orders else self.random.randint(8, 110)
        away_bp = away_bp * max(self.profile.volatility_percent, 40) // 100
        self.send(side, self.size(percent), shifted(self.fair, -_SIGN[side] * away_bp))

    def cross_spread(self, percent: int = 100) -> None:
        """Send a fill-and-kill order that crosses the spread, on a random side."""
        side = self.random.choice((BUY, SELL))
        self.send(side, self.size(percent), shifted(self.fair, _SIGN[side] * 110), Validity.FAK)

    def maintain_depth(self) -> None:
        """Add orders to a side that is below its depth. On a random side that is full, replace the oldest order."""
        crowd_orders = [order for order in self.resting() if order.member_id != cast.MAKER.code]
        renewed_side = self.random.choice((BUY, SELL))
        for side in Side:
            own = [order for order in crowd_orders if order.side == side]
            room = self.profile.depth - len(own)
            if room <= 0 and side == renewed_side:
                self.stage.cancel(own[: 1 - room])
                room = 1
            for _order in range(min(room, 3)):
                self.add_order(side)

    def cancel_ahead(self, side: Side, price_grosze: int, spare: str = "") -> int:
        """Cancel the simulated members' orders on a side at this price or better.

        Those of the member `spare` are kept, and their remaining quantity is returned.
        """
        ahead = [
            order
            for order in self.resting()
            if order.side == side and _SIGN[side] * ((order.price_grosze or 0) - price_grosze) >= 0
        ]
        self.stage.cancel(order for order in ahead if order.member_id != spare)
        return sum(order.quantity - order.filled for order in ahead if order.member_id == spare)

    def trade_with(self, order: Order) -> None:
        """Trade with a visitor's order if its price is reasonable. A large order is filled a part at a time."""
        side = Side(order.side)
        price = order.price_grosze or 0
        worst = shifted(self.fair, -_SIGN[side] * REASONABLE_BP)
        if _SIGN[side] * (price - worst) >= 0 and self.in_bands(price) == price:
            part = min(order.quantity - order.filled, self.size())
            self.send(_OPPOSITE[side], part + self.cancel_ahead(side, price, cast.MAKER.code), price, Validity.FAK)

    def renew_maker_quotes(self) -> None:
        """Renew the market maker's quotes once they are used up or the price has moved."""
        maker = cast.MAKER.code
        if maker not in self.stage.brokers or (maker, self.code) not in self.reference.market_makers:
            return
        size = self.profile.lot * 2
        wanted = {side: self.in_bands(shifted(self.fair, -_SIGN[side] * _MAKERS_HALF_SPREAD_BP)) for side in Side}
        quotes = [order for order in self.resting() if order.member_id == maker]
        drift = shifted(self.fair, 20) - self.fair
        if len(quotes) == len(wanted) and all(
            order.filled * 2 < size and abs((order.price_grosze or 0) - wanted[Side(order.side)]) <= drift
            for order in quotes
        ):
            return
        self.stage.cancel(quotes)
        for side, price in wanted.items():
            with suppress(Refusal):
                self.stage.order(maker, side, self.code, size, price, account=cast.MAKER_ACCOUNT)

    def start_balancing(self) -> None:
        """Place a sell order beyond the dynamic band, and a buy order large enough to reach it."""
        if band := self.quote.dynamic_band:
            price = shifted(band.high_grosze, 80)
            asks = queries.levels(self.code, SELL, None)
            others = sum(level.quantity for level in asks if level.price_grosze <= price)
            for side, quantity in ((SELL, 4), (BUY, others + 6)):
                for member in self.sides[side][:1]:
                    with suppress(Refusal):
                        self.stage.order(member, side, self.code, quantity, price)

    def resolve_balancing(self) -> None:
        """Near a balancing's earliest end, move the simulated orders back inside the band, and match the buy orders."""
        if not self.quote.balancing_until or self.quote.balancing_until - self.stage.now > _RESOLVE_BALANCING_BEFORE:
            return
        for order in self.resting():
            if self.in_bands(order.price_grosze or 0) != order.price_grosze:
                if order.side == BUY:
                    self.send(SELL, order.quantity - order.filled, self.fair)
                with suppress(Refusal):
                    price = self.in_bands(shifted(self.fair, 40))
                    orders.modify_order(by=self.stage.brokers[order.member_id], order_id=order.id, price_grosze=price)

    def match(self, seller: str, buyer: str, quantity: int, off_bp: int = 0, account: str | None = None) -> Trade:
        """Make one trade between these two members, from the seller's `account`."""
        price = shifted(self.fair, off_bp)
        for side in Side:
            self.cancel_ahead(side, price)
        sale = self.stage.order(seller, SELL, self.code, quantity, price, account=account)
        self.stage.order(buyer, BUY, self.code, quantity, price, Validity.FOK)
        for trade in Trade.objects.filter(instrument=self.code, day=day_of(self.stage.now), sell_order=sale.id):
            return trade
        raise Refusal("wrong_state", "%(text)s", text=self.code)
