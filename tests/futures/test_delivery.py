"""Expiry, the warning to shorts, and delivery."""

from datetime import date

import pytest
from django.db.models import Sum

from clearing import recount
from clearing.models import CashPosting
from exchange.control.operations import calendar
from tests.support.exchange import GREEN, MAY, pick
from tests.support.futures import DELIVERY, EXPIRY, EXPIRY_TUE, expiry_week
from tests.support.supervision import told

MILLION = 1_000_000


@pytest.fixture
def week(database):
    return expiry_week()


def deliveries(ex):
    found = ex.trades("kind", "seller", "buyer", "quantity", "price", "status")
    return [trade[1:] for trade in found if trade[0] == "delivery"]


def test_delivery_pays_every_result_and_moves_the_rights(week):
    for member in "ABC":
        week.deposit(member, "500000.00")
    week.certify("A", 2 * MILLION)
    week.trade("B", "A", 2, "100.00", MAY)
    week.at(EXPIRY, "13:10")
    week.trade("C", "B", 2, "103.00", MAY)
    week.at(DELIVERY, "14:59")
    assert (deliveries(week), len(week.all("clearing", "/positions"))) == ([], 2)
    week.at(DELIVERY, "15:00")
    assert deliveries(week) == [("A", "C", 2 * MILLION, "103.00", "settled")]
    assert [pick(week.get(member, "/cover"), "cash", "margin") for member in "ABC"] == [
        ("700000.00", "0.00"),
        ("506000.00", "0.00"),
        ("294000.00", "0.00"),
    ]
    assert [pick(row, "account", "net", "gain") for row in week.all("B", "/delivered-positions")] == [
        ("B", 0, "6000.00")
    ]
    assert (set(week.trades("status")), week.all("clearing", "/positions?flat=true")) == ({("settled",)}, [])
    house = CashPosting.objects.filter(cause="futures_result", book="house")
    assert (house.count(), house.aggregate(total=Sum("amount_grosze"))["total"]) == (2, 0)
    assert (told("A", "delivery_warning"), len(told("B", "series_delivered"))) == ([], 1)
    week.at("2027-05-25", "15:00")
    assert (len(deliveries(week)), week.result(DELIVERY), list(recount.differences())) == (1, None, [])


def test_a_short_without_the_rights_is_warned_and_then_falls_short(week):
    week.deposit("A", "20000.00"), week.deposit("B", "200000.00")
    week.certify("A", 400_000)
    offer = week.sell("A", 100_000, "150.00")
    week.trade("B", "A", 1, "100.00", MAY)
    week.at(EXPIRY_TUE, "15:00")
    assert "700.000\N{NO-BREAK SPACE}MWh short" in told("A", "delivery_warning")[0]
    assert [pick(row, "rights", "missing") for row in week.all("A", "/delivery-obligations")] == [(MILLION, 700_000)]
    week.at(DELIVERY, "15:00")
    assert (len(told("A", "delivery_warning")), told("B", "delivery_warning")) == (2, [])
    assert deliveries(week) == [("A", "B", MILLION, "100.00", "suspended")]
    assert pick(week.fresh(offer), "status", "reason") == ("removed", "insufficient_rights")
    assert [pick(row, "instrument", "missing") for row in week.all("A", "/shortfalls")] == [(GREEN, 600_000)]
    week.certify("A", 600_000)
    week.at("2027-05-24", "15:00")
    assert deliveries(week)[0][-1] == "settled"


def test_a_suspended_delivery_removes_the_buy_orders_that_it_leaves_uncovered(week):
    week.deposit("B", "100030.00")
    older, newer = (week.buy("B", 1000, "30.00") for _order in range(2))
    week.trade("B", "A", 1, "100.00", MAY)
    week.at(DELIVERY, "14:59")
    assert week.fresh(newer)["status"] == "open"
    week.at(DELIVERY, "15:00")
    assert deliveries(week)[0][-1] == "suspended"
    assert pick(week.fresh(newer), "status", "reason") == ("removed", "insufficient_collateral")
    assert week.fresh(older)["status"] == "open"
    assert pick(week.get("B", "/cover"), "limit", "required") == ("100030.00", "100030.00")


def test_a_long_that_cannot_pay_gets_the_rights_and_a_margin_call(week):
    week.certify("A", MILLION), week.deposit("B", "10000.00")
    week.trade("B", "A", 1, "100.00", MAY)
    week.at(DELIVERY, "15:00")
    assert week.get("B", "/cover")["rights"][GREEN]["held"] == MILLION
    assert [pick(call, "missing", "deadline") for call in week.all("B", "/margin-calls")] == [
        ("90000.00", "2027-05-24T12:00:00+02:00")
    ]


def test_a_close_out_may_buy_in_the_rights_that_a_short_lacks(week):
    week.trade("B", "A", 1, "100.00", MAY)
    week.trade("A", "B", 1, "104.00", MAY)
    week.trade("B", "A", 1, "102.00", MAY)
    week.certify("C", 2 * MILLION)
    week.at("2027-05-25", "12:00")
    week.sell("C", 2 * MILLION, "101.00")
    path = f"/margin-calls/{week.all('A', '/margin-calls')[0]['id']}/close-outs"
    terms = {"instrument": GREEN, "side": "buy", "price": "101.00", "reason": "Buy-in"}
    assert week.request("board", "POST", path, terms | {"quantity": MILLION + 1}).json()["code"] == "not_allowed"
    resting = week.request("board", "POST", path, terms | {"quantity": MILLION, "validity": "day"})
    assert resting.json()["code"] == "validity_not_allowed"
    assert week.post("board", path, quantity=MILLION, **terms)["order"]["filled"] == MILLION


def test_the_calendar_takes_a_series_from_planned_to_delivered(week):
    def stages():
        return [row["stage"] for row in week.all(None, "/futures-series")]

    series = [pick(row, "code", "first_day", "last_day", "delivery_at") for row in week.all(None, "/futures-series")]
    assert series[0] == (MAY, EXPIRY_TUE, EXPIRY, f"{DELIVERY}T15:00:00+02:00")
    assert series[4] == ("F-OZE_05-29", DELIVERY, "2029-05-17", "2029-05-18T15:00:00+02:00")
    assert stages() == ["quoted"] * 4 + ["planned"] * 2
    week.at(DELIVERY)
    assert stages() == ["expired"] + ["quoted"] * 4 + ["planned"] * 2
    week.at(DELIVERY, "15:00")
    assert stages()[0] == "delivered"


def test_a_series_whose_expiry_moves_into_the_past_is_delivered_by_the_next_run(week):
    week.trade("B", "A", 1, "101.00", MAY)
    week.at(EXPIRY, "07:00")
    calendar.call_off(by=week.user("board"), market="RTPM", day=date.fromisoformat(EXPIRY), reason="Outage")
    week.at(EXPIRY, "15:00")
    assert deliveries(week) == [("A", "B", MILLION, "101.00", "suspended")]
