import pytest

from tests.support.exchange import EUA, MAY, NOV, TUE, WED, pick, refusal
from tests.support.futures import settlement
from tests.support.supervision import told


def annul(ex, **more):
    usual = {"reason": "Engine fault", "remove_orders": False, "take_new_orders": True}
    return ex.post("board", "/annulments", **usual | more)


def test_a_session_is_annulled_until_30_minutes_after_its_close(rtpm_open):
    ex = rtpm_open
    ex.at(TUE, "13:30")
    ex.trade("B", "A", 2, "104.00", MAY)
    ex.trade("B", "A", 1, "103.00", NOV)
    resting = ex.buy("C", 1, "90.00", MAY)
    ex.at(TUE, "14:29:59.999999")
    annulment = annul(ex)
    assert pick(annulment, "kind", "trades", "removed_orders", "suspension") == ("session", 2, 0, None)
    assert [trade["status"] for trade in ex.all("clearing", "/annulments/1/trades")] == ["cancelled"] * 2
    assert pick(ex.result(TUE, MAY), "trades", "volume") == (0, 0)
    assert ex.get(None, f"/instruments/{MAY}")["reference_price"] == "100.00"
    assert ex.fresh(resting)["status"] == "open"
    assert [len(told(who, "annulment")) for who in ("D", "supervisor", "clearing")] == [1, 1, 1]
    assert "1, 2" in told("A", "trades_cancelled")[0]
    for day, time in [(TUE, "14:30"), (WED, "12:00")]:
        ex.at(day, time)
        with refusal("too_late"):
            annul(ex)


@pytest.mark.parametrize("traded", [True, False])
def test_a_session_annulled_after_its_close_sets_no_price_even_by_its_orders(rtpm_open, traded):
    ex = rtpm_open
    ex.buy("C", 1, "103.00", MAY), ex.sell("D", 1, "105.00", MAY)
    ex.at(TUE, "13:30")
    if traded:
        ex.trade("B", "A", 1, "104.00", MAY)
    ex.at(TUE, "14:10")
    assert (settlement(ex), settlement(ex, NOV)) == (("104.00", 1 if traded else 2), ("104.00", 3))
    annul(ex)
    for series in (MAY, NOV):
        assert pick(ex.result(TUE, series), "settlement_price", "settlement_method", "version") == ("100.00", 0, 2)
        assert ex.get(None, f"/instruments/{series}")["reference_price"] == "100.00"


@pytest.mark.parametrize(("time", "price"), [("13:55", ("104.00", 2)), ("13:55:01", ("100.00", 0))])
def test_orders_that_outlast_an_annulment_live_from_its_end(rtpm_open, time, price):
    ex = rtpm_open
    bid = ex.buy("C", 2, "103.00", MAY)
    ex.sell("D", 1, "105.00", MAY)
    ex.at(TUE, "09:00")
    ex.patch("C", f"/orders/{bid['id']}", quantity=1)
    ex.at(TUE, time)
    annul(ex)
    ex.at(TUE, "14:00")
    assert settlement(ex) == price


def test_an_annulled_period_reprices_its_series_from_the_rest_of_the_session(rtpm_open):
    ex = rtpm_open
    ex.trade("B", "A", 1, "101.00", MAY)
    ex.at(TUE, "13:30")
    for series in (MAY, NOV):
        ex.buy("C", 1, "103.00", series), ex.sell("D", 2, "104.00", series)
    ex.at(TUE, "13:50")
    ex.buy("B", 1, "104.00", MAY)
    ex.at(TUE, "14:10")
    assert settlement(ex) == ("104.00", 1)
    annul(ex, instrument=MAY, since=f"{TUE}T13:30")
    assert (settlement(ex), settlement(ex, NOV)) == (("101.00", 2), ("103.50", 2))
    ex.at(TUE, "15:00")
    assert ex.get("B", "/cover")["margin"] == "10100.00"


def test_a_series_is_annulled_for_a_period_and_its_orders_are_dealt_with(rtpm_open):
    ex = rtpm_open
    for time in ("09:00", "09:10", "09:20"):
        ex.at(TUE, time)
        ex.trade("B", "A", 1, "100.00", MAY)
    ex.trade("B", "A", 1, "100.00", NOV)
    orders = [ex.buy("C", 1, "90.00", MAY), ex.buy("C", 1, "90.00", MAY, local=True), ex.buy("C", 1, "90.00", NOV)]
    ex.at(TUE, "09:49:59")
    period = {"instrument": MAY, "since": f"{TUE}T09:10", "until": f"{TUE}T09:20"}
    annul(ex, **period, remove_orders=True, take_new_orders=False, resume_at=f"{TUE}T10:00")
    assert [status for (status,) in ex.trades("status")] == ["concluded", "cancelled", "concluded", "concluded"]
    assert [ex.fresh(order)["status"] for order in orders] == ["removed", "local", "open"]
    with refusal("suspended"):
        ex.buy("C", 1, "90.00", MAY)
    ex.buy("C", 1, "90.00", NOV)
    ex.at(TUE, "09:50")
    with refusal("too_late"):
        annul(ex, instrument=MAY, since=f"{TUE}T08:00")
    ex.at(TUE, "10:00")
    ex.buy("C", 1, "90.00", MAY)


def test_an_annulment_that_is_refused_changes_nothing(rtpm_open):
    ex = rtpm_open
    ex.trade("B", "A", 1, "100.00", MAY)
    start = f"{TUE}T08:00"
    for code, body in [
        ("not_allowed", {"instrument": EUA, "since": start}),
        ("invalid", {"instrument": MAY}),
        ("invalid", {"instrument": NOV, "since": start}),
        ("invalid", {"instrument": MAY, "since": start, "until": start}),
        ("invalid", {"since": start}),
        ("invalid", {"take_new_orders": False, "resume_at": start}),
    ]:
        with refusal(code):
            annul(ex, **body)
    assert (ex.trades("status"), ex.all("supervisor", "/annulments")) == ([("concluded",)], [])


def test_the_exchange_cancels_after_a_band_malfunction_and_closes_a_request_under_way(rif_open):
    ex = rif_open
    for _trade in range(2):
        ex.trade("B", "A", 10, "330.00", EUA)
    ex.post("B", "/cancellation-requests", trade=1, error="price")
    ex.post("board", "/annulments/band-malfunction", trades=[1], reason="The band was not applied")
    assert ex.get("B", "/cancellation-requests/1")["status"] == "cancelled"
    ex.at(TUE)
    assert ex.trades("status") == [("cancelled",), ("settled",)]
    with refusal("too_late"):
        ex.post("board", "/annulments/band-malfunction", trades=[2], reason="Found a day later")
