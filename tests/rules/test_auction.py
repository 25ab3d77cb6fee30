import hashlib
from collections import Counter
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.rules import auction
from exchange.rules.auction import Outcome
from exchange.rules.units import MAX_PRICE_GROSZE
from tests.support.rules import Pit

HIGHEST = 14
orders = st.lists(st.tuples(st.integers(2, HIGHEST - 1), st.integers(1, 5)), max_size=7)


def levels(side):
    total = Counter()
    for price, quantity in side:
        total[price] += quantity
    return list(total.items())


def by_brute_force(buys, sells):
    """Tries every price on the grid."""
    rows = []
    for price in range(1, HIGHEST + 1):
        demand = sum(quantity for limit, quantity in buys if limit >= price)
        supply = sum(quantity for limit, quantity in sells if limit <= price)
        rows.append((price, min(demand, supply), demand - supply))
    volume = max(row[1] for row in rows)
    if volume == 0:
        return None
    rows = [row for row in rows if row[1] == volume]
    rows = [row for row in rows if abs(row[2]) == min(abs(other[2]) for other in rows)]
    prices = [row[0] for row in rows]
    if all(row[2] > 0 for row in rows):
        return Outcome(max(prices), max(prices), volume)
    if all(row[2] < 0 for row in rows):
        return Outcome(min(prices), min(prices), volume)
    if all(row[2] == 0 for row in rows):
        return Outcome(min(prices), max(prices), volume)
    return Outcome(max(row[0] for row in rows if row[2] > 0), min(row[0] for row in rows if row[2] < 0), volume)


@settings(max_examples=1000, deadline=None)
@given(orders, orders)
def test_the_outcome_is_that_of_a_brute_force_search(buys, sells):
    assert auction.outcome(levels(buys), levels(sells)) == by_brute_force(buys, sells)


@settings(max_examples=300, deadline=None)
@given(orders, orders, st.sampled_from(["one", "two", "three"]))
def test_better_limits_fill_whole_and_those_at_the_price_by_time(buys, sells, seed):
    pit = Pit(at="10:00", seed=seed)
    bids = [pit.buy("A", quantity, price) for price, quantity in buys]
    asks = [pit.sell("B", quantity, price) for price, quantity in sells]
    pit.at("11:00")
    expected, price = by_brute_force(buys, sells), pit.x.last_price_grosze
    assert not pit.x.book.crossed
    if expected is None:
        assert price is None
        return
    assert price in (expected.low_grosze, expected.high_grosze)
    for side, sign in ((bids, 1), (asks, -1)):
        assert sum(order.filled for order in side) == expected.volume
        assert all(order.remaining == 0 for order in side if sign * order.price_grosze > sign * price)
        assert all(order.filled == 0 for order in side if sign * order.price_grosze < sign * price)
        at_price = [order for order in side if order.price_grosze == price]
        assert all(early.remaining == 0 or late.filled == 0 for early, late in pairwise(at_price))


def test_the_work_follows_the_orders_and_not_the_width_of_the_price_range():
    bids, asks = [(MAX_PRICE_GROSZE, 7)], [(1, 7)]
    assert len(list(auction.stretches(bids, asks))) == 3
    assert auction.outcome(bids, asks) == Outcome(1, MAX_PRICE_GROSZE, 7)


def test_the_last_byte_of_the_digest_decides_a_draw():
    picked = set()
    for number in range(1, 9):
        odd = hashlib.sha256(f"żuraw:PMOZE_A:{number}".encode()).digest()[-1] % 2
        picked.add(price := Outcome(10, 20, 1).price("żuraw", "PMOZE_A", number))
        assert price == (20 if odd else 10)
    assert picked == {10, 20}


def test_an_auction_pairs_orders_off_in_priority_and_then_ends_phase_orders():
    pit = Pit(at="10:00")
    pit.buy("A", 30, 500, "phase"), pit.buy("B", 10, 510), pit.sell("C", 15, 500), pit.sell("D", 10, 490)
    pit.events()
    pit.at("11:00")
    assert [event for event in pit.events() if "executed" not in event] == [
        "X auction",
        "auction 1 at 500",
        "B buys 10 from D at 500",
        "A buys 15 from C at 500",
        "#1 expired",
    ]


def test_a_missed_auction_keeps_its_phase_orders_and_runs_on_resumption():
    pit = Pit(at="10:00")
    order = pit.buy("A", 9, 500, "phase")
    pit.sell("B", 4, 500)
    pit.decide(suspended=True)
    pit.at("11:00"), pit.at("11:01"), pit.at("13:29:59")
    assert (pit.trades(), order.status) == ([], "open")
    pit.decide(suspended=False)
    assert (pit.trades(), order.status) == (["A buys 4 from B at 500"], "expired")


def test_an_auction_missed_until_the_close_is_not_held():
    pit = Pit(at="10:00")
    pit.buy("A", 4, 500), pit.sell("B", 4, 500)
    pit.decide(suspended=True)
    pit.at("11:01")
    pit.state.now = pit.x.terms.session.closes
    pit.decide(suspended=False)
    pit.at("13:30")
    assert pit.trades() == []
    assert not pit.x.auction_due
