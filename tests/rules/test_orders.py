from datetime import date, time

import pytest

from exchange.rules import order_entry, triggers
from exchange.rules.calendar import moment
from exchange.rules.refusal import Refusal
from tests.support.exchange import refusal
from tests.support.rules import TUESDAY, Pit, stop

MONDAY, WEDNESDAY = date(2027, 2, 1), date(2027, 2, 3)


def accepted_validities(pit, **options):
    ends = {"gtd": {"until_day": WEDNESDAY}, "timed": {"until_at": moment(pit.state.today, time(23))}}
    accepted = []
    for validity in ("gte", "gtd", "day", "phase", "timed", "fak", "fok"):
        try:
            pit.buy("A", 1, 9000, validity, **ends.get(validity, {}), **options)
            accepted.append(validity)
        except Refusal as refused:
            assert refused.code == ("validity_not_allowed" if accepted else "market_closed")
    return " ".join(accepted)


@pytest.mark.parametrize(
    ("day", "clock", "on_the_market", "local"),
    [
        (MONDAY, "09:00", "", "gte gtd"),
        (MONDAY, "10:00", "gte gtd", "gte gtd"),
        (TUESDAY, "00:00", "gte gtd day phase", "gte gtd day phase"),
        (TUESDAY, "11:00", "", "gte gtd"),
        (TUESDAY, "11:01", "gte gtd day phase timed fak fok", "gte gtd day phase timed"),
        (TUESDAY, "13:30", "", "gte gtd"),
    ],
)
def test_the_validities_that_each_phase_takes(day, clock, on_the_market, local):
    pit = Pit(at="00:00")
    pit.at(clock, day)
    assert (accepted_validities(pit), accepted_validities(pit, local=True)) == (on_the_market, local)


@pytest.mark.parametrize(
    "terms",
    [
        {"validity": "gtd"},
        {"validity": "gtd", "until_day": MONDAY},
        {"validity": "timed", "until_at": moment(TUESDAY, time(12))},
        {"validity": "timed", "until_at": moment(WEDNESDAY)},
        {"validity": "timed", "until_day": TUESDAY},
        {"until_day": WEDNESDAY},
        {"trigger": stop("last", "above", 1), "local": True},
        {"trigger": stop("last", "above", 1, "elsewhere")},
    ],
)
def test_an_order_whose_parts_do_not_fit_is_invalid(terms):
    with refusal("invalid"):
        Pit().buy("A", 1, 100, **terms)


def test_local_orders_expire_like_any_other():
    pit = Pit()
    orders = [
        pit.buy("A", 1, 100, "timed", until_at=moment(TUESDAY, time(13)), local=True),
        pit.buy("A", 1, 100, "timed", until_at=moment(TUESDAY, time(20)), local=True),
        pit.buy("A", 1, 100, "gtd", until_day=TUESDAY, local=True),
        pit.buy("A", 1, 100, local=True),
    ]
    for clock, day, expired in [
        ("12:59:59", TUESDAY, 0),
        ("13:00", TUESDAY, 1),
        ("13:30", TUESDAY, 2),
        ("00:00", WEDNESDAY, 3),
    ]:
        pit.at(clock, day)
        assert [order.status for order in orders] == ["expired"] * expired + ["local"] * (4 - expired)


def test_activating_gives_a_new_time():
    pit = Pit()
    first = pit.sell("A", 1, 100)
    pit.sell("B", 1, 100)
    pit.do(order_entry.suspend, first), pit.do(order_entry.activate, first)
    pit.buy("C", 1, 100)
    assert pit.trades() == ["C buys 1 from B at 100"]


def test_a_suspended_instrument_allows_only_cancelling_and_local_orders():
    pit = Pit()
    order = pit.buy("A", 5, 100)
    pit.decide(suspended=True)
    local = pit.buy("A", 5, 100, local=True)
    pit.modify(local, quantity=9)
    for attempt in (
        lambda: pit.buy("A", 1, 100),
        lambda: pit.modify(order, quantity=1),
        lambda: pit.do(order_entry.suspend, order),
        lambda: pit.do(order_entry.activate, local),
    ):
        with refusal("suspended"):
            attempt()
    pit.do(order_entry.cancel, order)
    assert (order.status, local.quantity) == ("cancelled", 9)


def test_lost_cover_removes_the_newest_time_first_and_no_more_than_needed():
    pit = Pit()
    first, second, third = (pit.buy("A", 1000, 100) for _ in range(3))
    sale = pit.sell("A", 1, 900)
    pit.modify(first, price_grosze=99)
    pit.state.cover.change_cash("A").limit_grosze = 199
    pit.do(triggers.remove_uncovered, ["A"], [("A", "X")])
    assert [order.status for order in (first, second, third, sale)] == ["removed", "open", "removed", "open"]


def test_a_stop_looks_at_the_sessions_latest_trade_when_placed_and_not_at_earlier_ones():
    pit = Pit()
    pit.print_trade(90), pit.print_trade(100)
    assert pit.buy("A", 1, 50, trigger=stop("last", "below", 99)).status == "waiting"
    assert pit.buy("A", 1, 50, trigger=stop("last", "below", 100)).status == "open"


def test_any_trade_of_a_sweep_meets_a_stop_which_enters_after_the_sweep():
    pit = Pit()
    pit.sell("B", 1, 100), pit.sell("C", 1, 110), pit.sell("C", 1, 120)
    pit.buy("A", 1, None, "fak", trigger=stop("last", "below", 100))
    pit.buy("D", 2, 110)
    assert pit.trades() == ["D buys 1 from B at 100", "D buys 1 from C at 110", "A buys 1 from C at 120"]


def test_a_quote_trigger_needs_an_order_to_rest_or_get_a_new_time_after_the_placement():
    pit = Pit()
    ask = pit.sell("B", 9, 100)
    order = pit.buy("A", 1, 50, trigger=stop("ask", "below", 100))
    pit.modify(ask, quantity=8), pit.sell("B", 1, 101), pit.sell("B", 1, 90, "fak"), pit.buy("B", 1, 60)
    assert order.status == "waiting"
    pit.modify(ask, quantity=10)
    assert order.status == "open"


def test_raising_a_stops_quantity_puts_it_behind_the_others():
    pit = Pit()
    first, _second = (pit.buy(member, 1, 200, trigger=stop("last", "above", 100)) for member in "AB")
    pit.modify(first, quantity=2)
    pit.sell("C", 1, 200), pit.print_trade(100)
    assert pit.trades()[-1] == "B buys 1 from C at 200"


def test_a_stop_met_while_its_instrument_is_suspended_enters_on_resumption():
    pit = Pit()
    order = pit.buy("A", 1, 50, trigger=stop("last", "above", 100, "Y"))
    pit.decide(suspended=True)
    pit.print_trade(100, "Y"), pit.print_trade(70, "Y")
    assert order.status == "waiting"
    pit.decide(suspended=False)
    assert order.status == "open"


def test_a_stop_is_placed_only_in_continuous_trading_and_does_not_see_the_last_session():
    pit = Pit()
    pit.print_trade(100)
    pit.at("13:30"), pit.at("10:00", WEDNESDAY)
    with refusal("validity_not_allowed"):
        pit.buy("A", 1, 50, trigger=stop("last", "above", 1))
    pit.at("12:00", date(2027, 2, 4))
    assert pit.buy("A", 1, 50, trigger=stop("last", "above", 1)).status == "waiting"


def rif_without_units():
    pit = Pit("RIF")
    pit.state.cover.change_stock("A", "X").held = 0
    return pit


UNCHECKED_AT_FIRST = pytest.mark.parametrize(
    ("price", "code"), [(10_000, "insufficient_rights"), (8499, "outside_band")]
)


@UNCHECKED_AT_FIRST
def test_a_local_order_meets_cover_and_bands_when_it_is_activated(price, code):
    pit = rif_without_units()
    order = pit.sell("A", 1, price, local=True)
    with refusal(code):
        pit.do(order_entry.activate, order)
    assert order.status == "local"


@UNCHECKED_AT_FIRST
def test_a_stop_meets_cover_and_bands_when_it_fires(price, code):
    pit = rif_without_units()
    order = pit.sell("A", 1, price, trigger=stop("last", "above", 10_000))
    assert order.status == "waiting"
    pit.print_trade(10_000)
    assert (order.status, order.reason) == ("removed", code)


def test_a_stop_that_has_not_fired_expires_at_the_close_whatever_its_validity():
    pit = Pit()
    order = pit.buy("A", 1, 3000, "gte", trigger=stop("last", "above", 3000))
    pit.at("13:29:59")
    assert order.status == "waiting"
    pit.at("13:30")
    assert order.status == "expired"


def test_buying_futures_needs_no_cash():
    pit = Pit("RTPM")
    pit.state.cover.change_cash("A").limit_grosze = 0
    assert pit.buy("A", 1, 10_000).status == "open"
