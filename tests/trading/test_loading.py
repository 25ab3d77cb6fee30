from dataclasses import astuple

from django.db import connection

from exchange.sequencer import prepared
from exchange.sequencer import turn as turns
from exchange.sequencer.runner import sequenced
from exchange.trading.store import read_state
from tests.support.exchange import EUA, GREEN, THU, TUE


def remembered():
    with sequenced(None) as turn:
        state = read_state(turn)
    orders = {id: astuple(order) for id, order in state.orders.items()}
    listings = {code: (one.phase, one.last_price_grosze, one.calls) for code, one in state.listings.items()}
    return orders, listings, state.cover, set(state.stops.untriggered), state.last_order_id, state.last_trade_id


def test_a_new_process_loads_exactly_what_the_first_remembers(ex, monkeypatch):
    ex.endow()
    ex.deposit("A", "999999999999.99")
    ex.patch("board", f"/instruments/{EUA}", reference_price="300.00")
    ex.at(TUE, "12:00")
    ex.trade("A", "B", 3, "27.01")
    ex.buy("A", 10**10, "20.00", validity="gtd", until=THU)
    ex.sell("B", 5, "30.00", validity="timed", until=f"{TUE}T12:30:00.123456")
    ex.sell("C", 5, "30.00", local=True)
    ex.buy("D", 1, "300.00", EUA, particulars={"client": "Żółw"})
    ex.buy(
        "D", 1, None, validity="fak", trigger={"instrument": GREEN, "on": "ask", "when": "at_or_below", "price": "1"}
    )
    first = remembered()
    monkeypatch.setattr(turns, "_cache", turns.Cache())
    assert remembered() == first
    assert len(first[0]) == 5


def test_a_plan_made_in_a_turn_uses_the_index_of_a_table_that_is_still_tiny(ex):
    def plan():
        return str(prepared.execute("EXPLAIN SELECT FROM trading_order WHERE id = 1 FOR KEY SHARE").fetchall())

    connection.cursor().execute("VACUUM ANALYZE trading_order")
    ex.buy("A", 1, "20.00", local=True)
    with sequenced(None):
        assert "trading_order_pkey" in plan()
    assert "Seq Scan" in plan()
