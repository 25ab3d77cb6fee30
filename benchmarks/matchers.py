"""One stream of commands through each matcher.

Each makes its own order objects from the same tuples, and gives its trades as taker, maker, price and quantity.
"""

from datetime import date, time

from exchange.rules import order_entry, triggers
from exchange.rules.book import Book
from exchange.rules.calendar import Calendar, Phase, moment
from exchange.rules.events import Trade
from exchange.rules.markets import MARKETS, RPM
from exchange.rules.orders import BUY, SELL, Order
from exchange.rules.state import Listing, Terms, TradingState
from exchange.rules.units import Unit


def kurs_book(stream):
    book, live, trades = Book(), {}, []
    for number, buys, price, quantity in stream:
        if not quantity:
            order = live.pop(number)
            book.own(order).remove(order)
            continue
        order = Order(number, BUY if buys else SELL, quantity, price)
        opposite = book.opposite(order)
        for resting, part in opposite.matches(price, quantity):
            opposite.fill(resting, part)
            order.filled += part
            trades.append((number, resting.id, resting.price_grosze, part))
            if resting.filled == resting.quantity:
                del live[resting.id]
        if order.filled < quantity:
            book.own(order).add(order)
            live[number] = order
    return trades


class _Everybody:
    def require_admitted(self, member, market):
        pass

    def bars_self_trades(self, member, instrument):
        return False


def kurs_rules(stream):
    tuesday, members, trades = date(2027, 2, 2), "ABCDEFGH", []
    state = TradingState(moment(tuesday, time(12)), tuesday, _Everybody(), str)
    terms = Terms("X", MARKETS[RPM], Unit.KWH, Calendar().session(RPM, tuesday))
    state.listings["X"] = Listing(terms, Phase.CONTINUOUS)
    for member in members:
        state.cover.change_cash(member).limit_grosze = state.cover.change_stock(member, "X").held = 10**12
    for number, buys, price, quantity in stream:
        if quantity:
            member = members[number % len(members)]
            order_entry.place(state, Order(0, BUY if buys else SELL, quantity, price, "X", member, member))
        else:
            order_entry.cancel(state, state.orders[number])
        triggers.run(state)
        for event in state.events:
            if type(event) is Trade:
                trades.append(
                    (number, event.sell_order if buys else event.buy_order, event.price_grosze, event.quantity)
                )
        state.events.clear()
    return trades


def matching_engine(stream):
    from matching_engine import CancelOrder, NewOrder, SelfTradePrevention, SequencedCommand, Side, engine, events

    process, trades = engine.MatchingEngine().process, []
    buy, sell, allow, trade = Side.BUY, Side.SELL, SelfTradePrevention.NONE, events.Trade
    for seq, (number, buys, price, quantity) in enumerate(stream, 1):
        if not quantity:
            process(SequencedCommand(seq, 0, CancelOrder(number, 0)))
            continue
        order = NewOrder(number, 0, buy if buys else sell, price, quantity, stp=allow)
        for event in process(SequencedCommand(seq, 0, order)):
            if type(event) is trade:
                trades.append((number, event.maker_order_id, event.price, event.qty))
    return trades


def pyorderbook(stream):
    from pyorderbook import Book, ask, bid

    book, orders, numbers, trades = Book(), {}, {}, []
    for number, buys, price, quantity in stream:
        if not quantity:
            book.cancel(orders.pop(number))
            continue
        order = orders[number] = (bid if buys else ask)("X", price, quantity)
        numbers[order.id] = number
        for trade in book.match(order).trades:
            trades.append((number, numbers[trade.standing_order_id], trade.fill_price, trade.fill_quantity))
    return trades


def lightmatchingengine(stream):
    from lightmatchingengine.lightmatchingengine import LightMatchingEngine, Side

    engine, trades = LightMatchingEngine(), []
    for number, buys, price, quantity in stream:
        if not quantity:
            engine.cancel_order(number, "X")
            continue
        for trade in engine.add_order("X", price, quantity, Side.BUY if buys else Side.SELL)[1]:
            if trade.order_id != number:
                trades.append((number, trade.order_id, trade.trade_price, trade.trade_qty))
    return trades


# By their names on the package index.
PEERS = {"matching-engine": matching_engine, "pyorderbook": pyorderbook, "lightmatchingengine": lightmatchingengine}
