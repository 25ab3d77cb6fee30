"""Settlement prices as a session makes them, and their corrections."""

from datetime import date

import pytest

from exchange.markets.models import SessionChange
from exchange.sequencer.runner import sequenced
from exchange.trading.operations import sessions
from tests.support.exchange import MAY, NOV, THU, TUE, WED, pick, refusal, warsaw
from tests.support.futures import DELIVERY, EXPIRY, cancel_trade, expiry_week, set_references, settlement
from tests.support.supervision import journalled, set_parameter, told

PRICE = f"/settlement-prices/{TUE}/{MAY}"


def closed(ex, code=MAY):
    ex.at(TUE, "14:00")
    return settlement(ex, code)


def reference(ex, code=MAY):
    return ex.get(None, f"/instruments/{code}")["reference_price"]


def test_the_working_is_public_and_the_price_moves_the_bands(rtpm):
    rtpm.trade("A", "B", 1, "100.80", MAY)
    rtpm.buy("A", 1, "99.00", MAY, "day"), rtpm.sell("B", 1, "101.00", MAY, "day")
    rtpm.at(TUE, "13:59:59")
    with refusal("not_found"):
        rtpm.get(None, PRICE)
    assert closed(rtpm) == ("100.32", 2)
    working = rtpm.get(None, PRICE)["working"]
    assert pick(working, "previous_price", "mean", "weight", "closing_bid", "closing_ask", "closing_correction") == (
        ("100.00", "100.800000", "0.400000", "99.00", "101.00", None)
    )
    assert working["pair"]["bid"] == {
        "price": "99.00",
        "start": f"{TUE}T09:00:00+01:00",
        "end": f"{TUE}T14:00:00+01:00",
    }
    assert (reference(rtpm), reference(rtpm, NOV)) == ("100.32", "110.35")
    assert settlement(rtpm, "F-OZE_05-28") == (None, None)
    assert [row["price"] for row in rtpm.all(None, f"/settlement-prices?instrument={NOV}&since={TUE}")] == ["110.35"]


def test_without_any_trading_the_previous_price_stands_and_members_are_told(rtpm):
    assert closed(rtpm) == ("100.00", 0)
    assert [text for text in told("A", "reference_stands") if MAY in text and "100.00" in text]


def test_a_balancing_is_one_trade(rtpm):
    rtpm.at(TUE, "13:10")
    rtpm.trade("A", "B", 1, "100.00", MAY)
    for _order in range(3):
        rtpm.sell("B", 1, "108.00", MAY)
    rtpm.buy("A", 3, "108.00", MAY)
    rtpm.at(TUE, "13:12")
    rtpm.post("operator", f"/instruments/{MAY}/approve-balancing")
    assert len(rtpm.trades()) == 4
    assert closed(rtpm) == ("104.00", 1)


def test_the_closing_balancing_counts_but_its_orders_correct_nothing(rtpm):
    rtpm.buy("C", 1, "99.00", MAY), rtpm.sell("B", 1, "108.00", MAY)
    rtpm.at(TUE, "13:59")
    rtpm.buy("A", 1, "108.00", MAY, "fak")
    rtpm.sell("D", 1, "103.00", MAY), rtpm.buy("A", 1, "103.00", MAY)
    assert closed(rtpm) == ("103.00", 1)
    assert rtpm.get(None, PRICE)["working"]["closing_bid"] is None


def suspend_for_a_minute(ex, _order):
    ex.post("operator", "/suspensions", instrument=MAY, until=f"{TUE}T13:58", reason="Fault")


def resubmit(ex, order):
    ex.post("A", f"/orders/{order['id']}/suspend"), ex.post("A", f"/orders/{order['id']}/activate")


@pytest.mark.parametrize(
    ("disturb", "price"),
    [
        (lambda ex, order: ex.sell("B", 1, "102.00", MAY), "102.00"),
        (lambda ex, order: ex.patch("A", f"/orders/{order['id']}", quantity=4), "100.00"),
        (lambda ex, order: ex.patch("A", f"/orders/{order['id']}", quantity=6), "100.00"),
        (resubmit, "100.00"),
        (suspend_for_a_minute, "100.00"),
    ],
    ids=["partly filled", "reduced", "enlarged", "resubmitted", "trading suspended"],
)
def test_only_a_fill_leaves_a_closing_bid_unmodified(rtpm, disturb, price):
    rtpm.at(TUE, "13:10")
    rtpm.trade("C", "D", 1, "100.00", MAY)
    order = rtpm.buy("A", 5, "102.00", MAY, "day")
    rtpm.at(TUE, "13:57")
    disturb(rtpm, order)
    assert closed(rtpm) == (price, 1)


@pytest.mark.parametrize(("quantity", "settled"), [(4, ("101.00", 2)), (6, ("100.00", 0))])
def test_a_reduction_keeps_a_life_and_a_new_time_breaks_it(rtpm, quantity, settled):
    rtpm.sell("B", 1, "102.00", MAY)
    rtpm.at(TUE, "13:10")
    order = rtpm.buy("A", 5, "100.00", MAY, "timed", until=f"{TUE}T13:16")
    rtpm.at(TUE, "13:13")
    rtpm.patch("A", f"/orders/{order['id']}", quantity=quantity)
    assert closed(rtpm) == settled


def test_orders_from_an_earlier_session_live_from_the_open(rtpm):
    rtpm.buy("A", 1, "100.00", MAY), rtpm.sell("B", 1, "102.00", MAY)
    rtpm.at(THU, "14:00")
    found = rtpm.get(None, f"/settlement-prices/{THU}/{MAY}")
    assert (found["price"], found["working"]["pair"]["ask"]["start"]) == ("101.00", f"{THU}T08:00:00+01:00")


def test_the_window_follows_a_shortened_session_and_the_days_settings(rtpm):
    set_parameter("rtpm.settlement_trades_in_window", 2, TUE)
    set_parameter("rtpm.settlement_window", 1, WED)
    with sequenced(None) as turn:
        hours = {"opens": warsaw(TUE, "08:00"), "closes": warsaw(TUE, "10:00")}
        SessionChange.objects.create(market="RTPM", day=date.fromisoformat(TUE), reason="Works", **hours)
        turn.reference_changed()
        sessions.follow_calendar(turn)
    for price in ("100.00", "101.00", "102.00"):
        rtpm.trade("A", "B", 1, price, MAY)
    rtpm.at(TUE, "10:00")
    assert settlement(rtpm) == ("101.50", 1)


def test_a_cancellation_reprices_every_series_from_the_prices_before_the_session(rtpm):
    rtpm.at(TUE, "13:55")
    rtpm.trade("A", "B", 1, "102.00", MAY), rtpm.trade("A", "B", 1, "104.00", MAY)
    assert (closed(rtpm), settlement(rtpm, NOV)) == (("103.00", 1), ("113.30", 3))
    first, second = rtpm.trades()
    cancel_trade(rtpm, second)
    assert (settlement(rtpm), settlement(rtpm, NOV), reference(rtpm, NOV)) == (("102.00", 1), ("112.20", 3), "112.20")
    cancel_trade(rtpm, first)
    assert (settlement(rtpm), settlement(rtpm, NOV)) == (("100.00", 0), ("110.00", 0))
    assert (reference(rtpm), reference(rtpm, NOV), rtpm.all("A", "/positions?flat=true")) == ("100.00", "110.00", [])
    assert (rtpm.get(None, PRICE)["version"], rtpm.get(None, f"{PRICE}?version=1")["price"]) == (3, "103.00")


def test_the_boards_price_is_a_correction_that_outlives_a_cancellation(rtpm):
    rtpm.at(TUE, "13:55")
    rtpm.trade("A", "B", 1, "102.00", MAY), rtpm.trade("A", "B", 1, "104.00", MAY)
    rtpm.at(TUE, "14:00")
    replaced = rtpm.post("board", f"{PRICE}/replace", price="99.00", reason="Too thin")
    assert pick(replaced, "price", "version", "correction") == ("99.00", 2, "Too thin")
    assert (reference(rtpm), settlement(rtpm, NOV)) == ("99.00", ("113.30", 3))
    assert "Too thin" in told("A", "settlement_price_replaced")[0]
    assert journalled("settlement_price.replaced")[0].author == rtpm.user("board").email
    cancel_trade(rtpm, rtpm.trades()[1])
    found = rtpm.get(None, PRICE)
    assert (found["price"], found["working"]["computed_price"], reference(rtpm)) == ("99.00", "102.00", "99.00")
    rtpm.at(TUE, "15:00")
    assert rtpm.get("A", "/cover")["margin"] == "12900.00"


def test_who_may_replace_a_price_and_until_when(rtpm):
    rtpm.at(THU, "07:59:59")
    for who, body, code in [
        ("operator", {"price": "99.00", "reason": "Thin"}, "forbidden"),
        ("board", {"price": "99.00", "reason": ""}, "invalid"),
        ("board", {"price": "100.00", "reason": "Thin"}, "invalid"),
    ]:
        with refusal(code):
            rtpm.post(who, f"{PRICE}/replace", **body)
    rtpm.post("board", f"{PRICE}/replace", price="99.00", reason="Thin")
    assert reference(rtpm) == "99.00"
    rtpm.at(THU, "08:00")
    with refusal("too_late"):
        rtpm.post("board", f"{PRICE}/replace", price="98.00", reason="Thin")


def test_the_final_price_can_be_replaced_until_delivery(database):
    ex, path = expiry_week(), f"/settlement-prices/{EXPIRY}/{MAY}/replace"
    ex.trade("A", "B", 1, "100.00", MAY)
    ex.at(DELIVERY, "14:59")
    ex.post("board", path, price="97.00", reason="Thin")
    ex.at(DELIVERY, "15:00")
    assert ex.trades("kind", "price")[1] == ("delivery", "97.00")
    with refusal("too_late"):
        ex.post("board", path, price="98.00", reason="Thin")


def test_a_reference_price_set_after_the_close_prices_nothing_that_day(rtpm):
    rtpm.at(TUE, "13:55")
    rtpm.trade("A", "B", 1, "102.00", MAY)
    rtpm.at(TUE, "14:00")
    set_references(rtpm, {"F-OZE_05-28": "120.00"})
    cancel_trade(rtpm, rtpm.trades()[0])
    assert (settlement(rtpm, "F-OZE_05-28"), reference(rtpm, "F-OZE_05-28")) == ((None, None), "120.00")
