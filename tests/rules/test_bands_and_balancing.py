from datetime import date, time

import pytest

from exchange.rules import order_entry, uncrossing
from exchange.rules.bands import Band
from exchange.rules.calendar import moment
from tests.support.exchange import refusal
from tests.support.rules import TUESDAY, Pit, stop

THURSDAY = date(2027, 2, 4)


@pytest.fixture
def balancing():
    """Since 12:00, with order 1 selling and order 2 buying five contracts at 108.00, outside the dynamic band."""
    pit = Pit("RTPM")
    pit.ask, pit.bid = pit.sell("A", 5, 10_800), pit.buy("B", 5, 10_800)
    assert pit.events() == ["#1 placed", "#2 placed", "X balancing"]
    return pit


def test_an_unpriced_order_stops_at_the_edge_of_the_static_band():
    pit = Pit("RIF")
    pit.sell("A", 1, 11_000), pit.sell("A", 1, 11_001)
    pit.decide(static_band_bp=1000)
    assert pit.buy("B", 2, None, "fak").filled == 1


def test_orders_outside_a_moved_band_stay_until_the_next_open():
    pit = Pit("RIF")
    outside, edge = pit.buy("A", 1, 9349), pit.buy("A", 1, 9350)
    local = pit.buy("A", 1, 1, local=True)
    pit.at("14:00")
    pit.decide(reference_price_grosze=11_000)
    assert outside.status == "open"
    pit.at("11:00", THURSDAY)
    assert (outside.status, outside.reason, edge.status, local.status) == ("removed", "outside_band", "open", "local")


def test_the_dynamic_band_is_taken_once_when_the_order_arrives():
    pit = Pit("RTPM")
    pit.sell("A", 1, 10_500), pit.sell("A", 1, 10_600)
    order = pit.buy("B", 2, 10_600)
    assert (pit.trades(), order.status, pit.x.phase) == ([], "open", "balancing")


def test_a_trade_on_the_edge_is_inside_and_moves_the_dynamic_band():
    pit = Pit("RTPM")
    pit.print_trade(10_500)
    assert (pit.x.phase, pit.x.dynamic_band) == ("continuous", Band(9975, 11_025))


@pytest.mark.parametrize(
    ("validity", "status"), [("phase", "expired"), ("timed", "local"), ("day", "open"), ("fok", "cancelled")]
)
def test_what_balancing_does_to_the_order_that_starts_it(validity, status):
    pit = Pit("RTPM")
    pit.sell("A", 5, 10_800)
    until = moment(TUESDAY, time(13)) if validity == "timed" else None
    assert (pit.buy("B", 5, 10_800, validity, until_at=until).status, pit.x.phase) == (status, "balancing")


def test_balancing_lasts_two_minutes_even_if_the_book_uncrosses_at_once(balancing):
    balancing.do(order_entry.cancel, balancing.bid)
    balancing.at("12:01:59")
    assert balancing.events() == ["#2 cancelled"]
    balancing.at("12:02")
    assert balancing.events() == ["balancing 1 at None", "X continuous"]


def test_after_two_minutes_a_cancel_ends_the_balancing_at_once(balancing):
    order = balancing.buy("C", 1, 9000, "phase")
    balancing.at("12:30")
    balancing.do(order_entry.cancel, balancing.ask)
    assert (balancing.x.phase, order.status) == ("continuous", "expired")


def test_nothing_executes_while_the_series_is_suspended(balancing):
    balancing.decide(suspended=True, dynamic_band_bp=1000)
    balancing.at("12:30")
    with refusal("suspended"):
        balancing.do(uncrossing.approve_balancing, balancing.x)
    assert balancing.trades() == []
    balancing.decide(suspended=False)
    assert balancing.trades() == ["B buys 5 from A at 10800"]


def test_an_extension_holds_a_balancing_open(balancing):
    balancing.do(uncrossing.extend_balancing, balancing.x, moment(TUESDAY, time(12, 10)))
    balancing.decide(dynamic_band_bp=1000)
    balancing.at("12:09:59")
    with refusal("wrong_state"):
        balancing.do(uncrossing.approve_balancing, balancing.x)
    balancing.at("12:10")
    assert balancing.trades() == ["B buys 5 from A at 10800"]


def test_at_the_close_a_young_balancing_executes_before_day_orders_expire():
    pit = Pit("RTPM", at="13:59:30")
    pit.sell("A", 5, 10_800), pit.buy("B", 5, 10_800, "day"), pit.sell("C", 9, 10_400, "day")
    pit.events()
    pit.at("14:00")
    assert [event for event in pit.events() if "executed" not in event] == [
        "balancing 1 at 10400",
        "B buys 5 from C at 10400",
        "X closed",
        "#3 expired",
    ]


def test_a_price_outside_the_band_lapses_at_the_close_and_the_next_session_opens_in_balancing(balancing):
    balancing.at("14:00")
    balancing.at("08:00", THURSDAY)
    assert balancing.events() == ["balancing 1 at None", "X closed", "X balancing"]
    assert (balancing.x.calls, balancing.x.balancing_until) == (1, moment(THURSDAY, time(8, 2)))


def test_a_balancing_trade_fires_stops_once_continuous_trading_resumes():
    pit = Pit("RTPM")
    pit.buy("C", 1, 10_700, trigger=stop("last", "above", 10_800))
    pit.sell("A", 5, 10_800), pit.buy("B", 5, 10_800)
    pit.at("12:02")
    pit.do(uncrossing.approve_balancing, pit.x)
    assert pit.events()[-3:] == ["#1 triggered", "X continuous", "#1 fired"]
