"""From a suspended trade to its delivery or compensation."""

import pytest

from tests.support.books import cash, differences, fall_short
from tests.support.exchange import FRI, GREEN, THU, TUE, WED, Exchange, pick, refusal
from tests.support.supervision import told


@pytest.fixture
def short(ex):
    fall_short(ex)
    return ex


def compensate(ex, trade=1, amount="5.00"):
    return ex.post("clearing", f"/suspended-trades/{trade}/compensate", amount=amount, reason="not bought in")


def test_a_suspended_trade_counts_in_cover_and_both_parties_are_told_once(short):
    short.at(THU)
    assert short.trades("status") == [("suspended",)]
    (case,) = short.all("A", "/shortfalls")
    assert pick(case, "account", "instrument", "missing", "buy_by") == ("A", GREEN, 400, WED)
    assert [short.get(member, "/cover")["required"] for member in "AB"] == ["-30.00", "30.00"]
    assert [len(told(who, "shortfall")) for who in ("A", "clearing", "B")] == [1, 1, 0]
    assert "0.400" in told("A", "shortfall")[0]
    assert len(told("B", "trade_suspended")) == 1


def test_the_buyer_does_not_learn_who_failed_to_deliver(short):
    assert short.all("B", "/shortfalls?status=any") == short.all("C", "/suspended-trades") == []
    with refusal("not_found"):
        short.get("B", "/shortfalls/1")
    (seen,) = short.all("B", "/suspended-trades")
    assert pick(seen, "buyer", "seller", "shortfall", "status") == ("B", None, None, "suspended")


def test_new_holdings_count_at_once_and_the_next_run_delivers(short):
    short.certify("A", 150)
    assert short.all("A", "/shortfalls")[0]["missing"] == 250
    short.certify("A", 300)
    assert short.all("A", "/shortfalls") == []
    assert pick(short.get("A", "/shortfalls/1"), "missing", "status") == (0, "covered")
    short.at(WED, "15:00")
    assert pick(short.get("A", "/shortfalls/1"), "status", "closed_at") == ("closed", f"{WED}T15:00:00+01:00")
    assert cash(short, "A") == ["30.00"]
    assert len(told("A", "shortfall_closed")) == 1


def test_buying_in_with_an_order_that_is_named_to_the_exchange(short):
    short.at(THU, "12:00")
    order, anothers = short.buy("A", 400, "35.00"), short.buy("B", 1, "1.00")
    for code, body in (("not_found", {"order": anothers["id"]}), ("not_found", {"order": 1}), ("invalid", {})):
        with refusal(code):
            short.post("A", "/shortfalls/1/buy-in", **body)
    (named,) = short.post("A", "/shortfalls/1/buy-in", order=order["id"])["buy_ins"]
    assert pick(named, "order", "deal", "quantity", "price") == (order["id"], None, 400, "35.00")
    assert [len(told(who, "buy_in_named")) for who in ("operator", "clearing", "B")] == [1, 1, 0]
    with refusal("duplicate"):
        short.post("A", "/shortfalls/1/buy-in", order=order["id"])
    short.sell("C", 400, "35.00")
    short.at(THU, "15:00")
    assert (short.trades("status"), cash(short, "A")) == ([("settled",)] * 2, ["16.00"])
    with refusal("wrong_state"):
        short.post("A", "/shortfalls/1/buy-in", order=order["id"])
    assert differences() == []


def test_buying_in_from_the_waiting_buyer_by_a_cleared_deal(short):
    short.at(WED, "10:00")
    terms = {"instrument": GREEN, "side": "buy", "quantity": 400, "price": "35.00"}
    uncleared = short.post("A", "/otc-deals", **terms, cleared=False, counterparty="C")
    with refusal("not_found"):
        short.post("A", "/shortfalls/1/buy-in", deal=uncleared["id"])
    deal = short.post("A", "/otc-deals", **terms, cleared=True, counterparty="OTC-B")
    assert short.post("A", "/shortfalls/1/buy-in", deal=deal["id"])["buy_ins"][0]["deal"] == deal["id"]
    short.post("B", f"/otc-deals/{deal['id']}/confirm", version=1)
    short.at(WED, "15:00")
    assert short.trades("status") == [("settled",)] * 2
    assert differences() == []


def test_compensation_comes_only_after_the_buy_in_day_and_only_once(short):
    short.at(WED, "23:59:59")
    with refusal("wrong_state"):
        compensate(short)
    short.at(THU, "00:00")
    resale = short.sell("B", 1_000_001, "40.00")
    assert pick(compensate(short), "status", "compensation") == ("compensated", "5.00")
    assert pick(short.get("A", "/cover"), "cash", "required") == ("-5.00", "0.00")
    assert pick(short.get("B", "/cover"), "cash", "required") == ("1000005.00", "0.00")
    assert short.fresh(resale)["status"] == "removed"
    assert short.get("A", "/shortfalls/1")["closed_at"] is not None
    assert [len(told(who, "trade_compensated")) for who in "AB"] == [1, 1]
    with refusal("wrong_state"):
        compensate(short)
    short.at(FRI)
    assert short.get("A", "/cover")["rights"][GREEN] == {"held": 600, "available": 600}
    assert short.result(TUE)["index"] == "30.00"
    assert differences() == []


def test_a_later_sale_joins_the_case_with_a_deadline_of_its_own(short):
    short.certify("A", 500, number="Y")
    short.at(WED, "10:00")
    terms = {"instrument": GREEN, "side": "sell", "quantity": 100, "price": "30.00"}
    short.post("A", "/otc-deals", **terms, cleared=False, counterparty="C")
    short.post("C", "/otc-deals/1/confirm", version=1)
    short.at(WED, "14:00")
    for certificate, quantity in (("X", 600), ("Y", 500)):
        short.post("registrar", "/seizures", account="A", certificate=certificate, quantity=quantity, reason="order")
    short.at(THU)
    assert [pick(case, "missing", "buy_by") for case in short.all("A", "/shortfalls")] == [(1100, WED)]
    with refusal("wrong_state"):
        compensate(short, trade=2)
    compensate(short, trade=1)
    assert [pick(case, "missing", "buy_by") for case in short.all("A", "/shortfalls")] == [(100, THU)]


def test_the_buy_in_day_skips_days_without_trading_in_rights(database):
    ex = Exchange(THU)
    ex.certify("A", 10, number="X"), ex.deposit("B", "1.00")
    ex.at(THU, "12:00")
    ex.trade("B", "A", 10, "30.00")
    ex.post("registrar", "/seizures", account="A", certificate="X", quantity=1, reason="order")
    ex.at(THU, "15:00")
    assert ex.all("A", "/shortfalls")[0]["buy_by"] == "2027-02-08"
