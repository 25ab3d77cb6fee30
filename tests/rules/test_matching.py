from dataclasses import dataclass

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.rules import order_entry
from exchange.rules.refusal import Refusal
from tests.support.exchange import refusal
from tests.support.rules import Pit


@dataclass
class Plain:
    id: int
    member: str
    side: str
    quantity: int
    price: int | None
    filled: int = 0


class SlowBook:
    """One list in order of time, searched from end to end for every fill."""

    def __init__(self):
        self.resting, self.trades = [], []

    def enter(self, order, validity="gte"):
        sign = 1 if order.side == "buy" else -1
        crossed = [
            other
            for other in self.resting
            if other.side != order.side and (order.price is None or sign * other.price <= sign * order.price)
        ]
        if validity == "fok" and sum(other.quantity - other.filled for other in crossed) < order.quantity:
            return
        for other in sorted(crossed, key=lambda other: sign * other.price):
            if quantity := min(order.quantity - order.filled, other.quantity - other.filled):
                order.filled += quantity
                other.filled += quantity
                buy, sell = (order, other)[::sign]
                self.trades.append(f"{buy.member} buys {quantity} from {sell.member} at {other.price}")
        self.resting = [one for one in self.resting + [order] * (validity == "gte") if one.filled < one.quantity]

    def modify(self, order, quantity, price):
        keeps_time = price == order.price and quantity <= order.quantity
        order.quantity, order.price = quantity, price
        if not keeps_time:
            self.resting.remove(order)
            self.enter(order)

    def side(self, side):
        sign = -1 if side == "buy" else 1
        ranked = sorted((one for one in self.resting if one.side == side), key=lambda one: sign * one.price)
        return [(one.id, one.price, one.quantity - one.filled) for one in ranked]


prices, quantities = st.integers(1, 6), st.integers(1, 9)
members, sides = st.sampled_from("ABCD"), st.sampled_from(["buy", "sell"])
moves = st.one_of(
    st.tuples(st.just("gte"), members, sides, quantities, prices),
    st.tuples(st.just("gte"), members, sides, quantities, prices),
    st.tuples(st.sampled_from(["fak", "fok"]), members, sides, quantities, st.none() | prices),
    st.tuples(st.sampled_from(["modify", "reduce", "cancel"]), st.integers(0, 50), st.none(), quantities, prices),
)


@settings(max_examples=300, deadline=None)
@given(st.lists(moves, min_size=10, max_size=60))
def test_the_book_trades_like_a_plain_slow_one(script):
    pit, slow = Pit(), SlowBook()
    for move, who, side, quantity, price in script:
        if side:
            order = pit.place(who, side, quantity, price, move)
            slow.enter(Plain(order.id, who, side, quantity, price), move)
        elif slow.resting:
            plain = slow.resting[who % len(slow.resting)]
            order = pit.state.orders[plain.id]
            if move == "cancel":
                pit.do(order_entry.cancel, order)
                slow.resting.remove(plain)
            else:
                total, price = plain.filled + quantity, plain.price if move == "reduce" else price
                pit.modify(order, quantity=total, price_grosze=price)
                slow.modify(plain, total, price)
    assert pit.trades() == slow.trades
    for half, side in ((pit.x.book.bids, "buy"), (pit.x.book.asks, "sell")):
        assert [(order.id, order.price_grosze, order.remaining) for order in half] == slow.side(side)
    cover = pit.state.cover
    assert sum(cash.open_buys_milli for cash in cover.cash.values()) == sum(p * q for _, p, q in slow.side("buy"))
    assert sum(stock.open_sells for stock in cover.stock.values()) == sum(q for _, _, q in slow.side("sell"))
    assert sum(cash.unsettled_milli for cash in cover.cash.values()) == 0


def test_an_incoming_order_takes_the_best_price_first_at_the_resting_price():
    pit = Pit()
    pit.sell("A", 5, 510), pit.sell("B", 5, 500)
    pit.events()
    pit.buy("C", 12, 520, "fak")
    assert pit.events() == [
        "#3 placed",
        "C buys 5 from B at 500",
        "#3 executed",
        "#2 executed",
        "C buys 5 from A at 510",
        "#3 executed",
        "#1 executed",
        "#3 cancelled unfilled",
    ]


def poor(pit, limit_grosze):
    pit.state.cover.change_cash("A").limit_grosze = limit_grosze


def test_cover_is_exact_to_a_thousandth_of_a_grosz():
    pit = Pit()
    poor(pit, 1)
    pit.buy("A", 999, 1), pit.buy("A", 1, 1)
    with refusal("insufficient_collateral") as caught:
        pit.buy("A", 1, 1)
    assert str(caught.value.phrase) == "This needs 0.01 PLN of cover, and 0.00 PLN is available."


def test_a_modification_is_covered_in_place_of_the_order_that_it_replaces():
    pit = Pit()
    poor(pit, 100)
    order = pit.buy("A", 1000, 100)
    pit.modify(order, quantity=2000, price_grosze=50)
    with refusal("insufficient_collateral"):
        pit.modify(order, price_grosze=51)
    assert (order.quantity, order.price_grosze, pit.state.cover.cash["A"].spare_milli) == (2000, 50, 0)


def test_an_unpriced_buy_needs_cover_only_for_what_it_would_execute():
    pit = Pit()
    poor(pit, 100)
    pit.sell("B", 1000, 100)
    assert pit.buy("A", 1001, None, "fok").status == "cancelled"
    assert pit.buy("A", 10**9, None, "fak").filled == 1000


def test_what_was_bought_today_can_be_resold_and_no_more():
    pit = Pit()
    pit.state.cover.change_stock("A", "X").held = 0
    pit.sell("B", 10, 100), pit.buy("A", 10, 100), pit.sell("A", 10, 200)
    with refusal("insufficient_rights"):
        pit.sell("A", 1, 200)


@pytest.mark.parametrize(
    ("market", "side", "checked"), [("RIF", "buy", False), ("RIF", "sell", True), ("RTPM", "sell", False)]
)
def test_which_cover_each_market_checks(market, side, checked):
    pit = Pit(market)
    poor(pit, 0)
    pit.state.cover.change_stock("A", "X").held = 0
    try:
        pit.place("A", side, 1, 10_000)
    except Refusal as refused:
        assert (checked, refused.code) == (True, "insufficient_rights")
    else:
        assert not checked


def test_a_protected_member_is_refused_only_if_it_would_meet_its_own_order():
    pit = Pit()
    pit.protected.add("A")
    pit.sell("B", 5, 500), pit.sell("A", 5, 500)
    with refusal("self_trade"):
        pit.buy("A", 6, 500)
    assert pit.buy("A", 11, 500, "fok").status == "cancelled"
    assert pit.buy("A", 5, 500).status == "filled"
    pit.sell("B", 1, 400), pit.buy("B", 1, 400)
    assert pit.trades()[-1] == "B buys 1 from B at 400"


def test_in_a_call_a_protected_member_may_not_cross_its_own_order_at_all():
    pit = Pit(at="10:00")
    pit.protected.add("A")
    pit.sell("B", 100, 400), pit.sell("A", 5, 500)
    order = pit.buy("A", 1, 499)
    with refusal("self_trade"):
        pit.modify(order, price_grosze=500)
