"""The order of settlement against a plain reading of the rule, and the arithmetic of fees."""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.rules.clearing import deliveries
from exchange.rules.events import Trade, TradeKind
from exchange.rules.fees import Tariff, vat_grosze
from exchange.rules.units import Unit


def made(*sales):
    """Each sale is a seller, a buyer, a quantity and perhaps an instrument."""
    return [
        Trade(instrument[0] if instrument else "X", TradeKind.CONTINUOUS, 1, size, buyer, buyer, seller, seller, id=id)
        for id, (seller, buyer, size, *instrument) in enumerate(sales, 1)
    ]


def settled(trades, **free):
    held = {(account, "X"): quantity for account, quantity in free.items()}
    return [[trade.id for trade in delivery.trades] for delivery in deliveries(trades, held)]


def plainly(trades, free):
    held, left, order = Counter(free), list(trades), []

    def settle(group):
        after = held.copy()
        for trade in group:
            after[trade.seller_account, trade.instrument] -= trade.quantity
            after[trade.buyer_account, trade.instrument] += trade.quantity
        if min(after.values()) < 0:
            return False
        dict.update(held, after)
        order.append([trade.id for trade in group])
        left[:] = [trade for trade in left if trade not in group]
        return True

    def pair(trade):
        return trade.instrument, {trade.seller_account, trade.buyer_account}

    while True:
        before = len(left)
        for trade in list(left):
            if held[trade.seller_account, trade.instrument] >= trade.quantity:
                settle([trade])
        if len(left) == before and not any(settle([one for one in left if pair(one) == pair(t)]) for t in list(left)):
            return order, +held


accounts, instruments = st.sampled_from("ABCD"), st.sampled_from("XXXY")


@settings(max_examples=400, deadline=None)
@given(
    st.lists(st.tuples(accounts, accounts, st.integers(1, 6), instruments), min_size=4, max_size=24),
    st.dictionaries(st.tuples(accounts, instruments), st.integers(0, 6)),
)
def test_the_run_agrees_with_the_plain_reading(sales, free):
    trades, held, order = made(*sales), Counter(free), []
    for delivery in deliveries(trades, free):
        held[delivery.source, delivery.instrument] -= delivery.quantity
        assert held[delivery.source, delivery.instrument] >= 0
        held[delivery.target, delivery.instrument] += delivery.quantity
        order.append([trade.id for trade in delivery.trades])
    assert (order, +held) == plainly(trades, free)


def test_a_trade_that_cannot_move_does_not_hold_up_later_ones():
    assert settled(made(("A", "B", 10), ("A", "C", 4), ("A", "D", 4)), A=6) == [[2]]


def test_a_pass_is_finished_before_the_next_begins():
    assert settled(made(("B", "C", 5), ("A", "B", 5), ("B", "D", 5)), A=5) == [[2], [3]]


def test_two_accounts_settle_their_difference_and_the_run_starts_over():
    trades = made(("A", "B", 10), ("B", "C", 6), ("B", "A", 4))
    assert settled(trades, A=6) == [[1, 3], [2]]
    assert settled(trades, A=5) == []


def test_a_ring_of_three_is_not_netted():
    assert settled(made(("A", "B", 1), ("B", "C", 1), ("C", "A", 1))) == []


def test_an_account_owes_itself_nothing():
    assert settled(made(("A", "A", 5))) == [[1]]


def test_a_long_chain_made_backwards_settles_whole():
    # One trade moves in each pass, which would be two hundred million tries if every pass tried them all.
    trades = made(*((f"N{number}", f"N{number + 1}", 1) for number in reversed(range(20_000))))
    assert settled(trades, N0=1) == [[id] for id in range(20_000, 0, -1)]


@pytest.mark.parametrize(
    ("tariff", "price", "quantity", "fee"),
    [
        (Tariff(Unit.KWH, 0, 0), 3000, 10**12, 0),
        (Tariff(Unit.KWH, 8, 0), 3000, 1_000_000, 8000),
        (Tariff(Unit.KWH, 1, 0), 3000, 499, 0),
        (Tariff(Unit.KWH, 1, 0), 3000, 500, 1),
        (Tariff(Unit.KWH, 1, 10), 1000, 250, 1),
        (Tariff(Unit.ALLOWANCE, 2, 5), 33_333, 10, 187),
        (Tariff(Unit.CONTRACT, 3, 0), 3000, 2, 6000),
    ],
)
def test_a_fee_is_rounded_half_up_once(tariff, price, quantity, fee):
    assert tariff.fee_grosze(price, quantity) == fee


def test_vat_is_rounded_half_up():
    assert [vat_grosze(fee, 2300) for fee in (2, 3, 50, 100)] == [0, 1, 12, 23]
