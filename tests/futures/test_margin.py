"""Positions, margin, margin calls and close-out orders."""

from tests.support.exchange import EUA, FRI, GREEN, MAY, NOV, THU, TUE, WED, pick, refusal
from tests.support.futures import add_client, overdue_call
from tests.support.register import send
from tests.support.supervision import journalled, set_parameter, told


def calls(ex, who="A"):
    return [pick(call, "status", "missing") for call in ex.all(who, "/margin-calls")]


def close_out(ex, call, side, quantity, price="100.00", instrument=MAY, who="operator", **more):
    terms = {"instrument": instrument, "side": side, "quantity": quantity, "price": price, "reason": "Unpaid"}
    return ex.post(who, f"/margin-calls/{call}/close-outs", **terms, **more)["order"]


def test_accounts_are_margined_apart_and_their_results_together(rtpm):
    add_client("A", "A-1")
    rtpm.trade("A", "B", 2, "100.00", MAY)
    rtpm.at(TUE, "13:10")
    rtpm.sell("A", 3, "98.00", MAY, account="A-1"), rtpm.buy("C", 3, "98.00", MAY)
    rtpm.at(TUE, "14:59")
    assert rtpm.get("A", "/cover")["margin"] == "0.00"
    rtpm.at(TUE, "15:00")
    held = [pick(row, "account", "net", "gain") for row in rtpm.all("A", "/positions")]
    assert held == [("A", 2, "-4000.00"), ("A-1", -3, "0.00")]
    assert pick(rtpm.get("A", "/cover"), "cash", "margin") == ("0.00", "53000.00")
    assert [pick(row, "member", "needed") for row in rtpm.all("clearing", "/margins")] == [
        ("A", "53000.00"),
        ("B", "19600.00"),
        ("C", "29400.00"),
    ]
    assert (len(rtpm.all("clearing", "/positions")), rtpm.all("D", "/positions?member=A")) == (4, [])


def test_a_closed_position_leaves_the_list_and_keeps_its_loss_in_margin(rtpm):
    rtpm.trade("A", "B", 2, "100.00", MAY), rtpm.trade("B", "A", 2, "99.00", MAY)
    rtpm.at(TUE, "15:00")
    assert rtpm.all("A", "/positions") == []
    assert [pick(row, "net", "gain") for row in rtpm.all("A", "/positions?flat=true")] == [(0, "-2000.00")]
    assert (rtpm.get("A", "/cover")["margin"], rtpm.get("B", "/cover")["margin"]) == ("2000.00", "0.00")


def test_a_withdrawal_counts_a_position_opened_since_the_last_price(rtpm):
    rtpm.deposit("A", "50000.00")
    rtpm.trade("A", "B", 2, "101.00", MAY)
    with refusal("insufficient_collateral"):
        rtpm.deposit("A", "-28000.01")
    assert rtpm.deposit("A", "-28000.00")["cash"] == "22000.00"


def test_margin_that_is_no_longer_needed_can_be_withdrawn_and_is_called_until_the_next_run(rtpm):
    rtpm.deposit("A", "10000.00")
    rtpm.trade("A", "B", 1, "100.00", MAY)
    rtpm.at(THU, "09:00")
    rtpm.trade("B", "A", 1, "100.00", MAY)
    entry = {"member": "A", "direction": "withdrawal", "amount_grosze": "10000"}
    assert "will be under a margin call" in send(rtpm, "clearing", "/clearing/cash/record", **entry, _step="")
    rtpm.deposit("A", "-10000.00")
    assert calls(rtpm) == [("open", "10000.00")]
    rtpm.at(THU, "15:00")
    assert calls(rtpm) == [("met", "0.00")]


def test_margin_removes_the_buy_orders_that_it_leaves_uncovered(rtpm):
    set_parameter("rtpm.margin_rate", 1500)
    rtpm.deposit("A", "15100.00")
    older, newer = rtpm.buy("A", 1000, "100.00"), rtpm.buy("A", 1000, "100.00")
    rtpm.trade("A", "B", 1, "100.00", MAY)
    rtpm.at(TUE, "15:00")
    assert (rtpm.fresh(older)["status"], rtpm.fresh(newer)["status"], calls(rtpm)) == ("open", "removed", [])


def test_a_call_is_made_paid_in_part_and_met_in_time(rtpm):
    rtpm.post("clearing", "/allowances", account="A", instrument=EUA, quantity=5)
    rtpm.trade("A", "B", 3, "100.00", MAY)
    rtpm.at(TUE, "15:00")
    assert pick(rtpm.all("A", "/margin-calls")[0], "called", "deadline") == ("30000.00", f"{WED}T12:00:00+01:00")
    assert "30,000.00" in told("A", "margin_call")[0]
    with refusal("insufficient_collateral"):
        rtpm.post("clearing", "/allowances", account="A", instrument=EUA, quantity=-1)
    rtpm.deposit("A", "29999.99")
    rtpm.at(WED, "11:59:59")
    assert calls(rtpm) == [("open", "0.01")]
    with refusal("wrong_state"):
        close_out(rtpm, 1, "sell", 1)
    rtpm.deposit("A", "0.01")
    rtpm.at(WED, "12:00")
    assert calls(rtpm, "clearing") == [("met", "0.00"), ("overdue", "30000.00")]
    assert len(told("operator", "margin_call_overdue")) == 1
    with refusal("not_found"):
        rtpm.get("B", "/margin-calls/1")


def test_a_call_grows_with_the_loss_and_keeps_its_deadline(rtpm):
    overdue_call(rtpm)
    rtpm.trade("C", "D", 1, "96.00", MAY)
    rtpm.at(FRI)
    assert [pick(call, "missing", "deadline") for call in rtpm.all("A", "/margin-calls")] == [
        ("40800.00", f"{WED}T12:00:00+01:00")
    ]
    assert "has grown" in told("A", "margin_call")[1]


def test_closing_out_a_position_meets_the_call_at_the_next_run(rtpm):
    call = overdue_call(rtpm)
    rtpm.deposit("A", "3000.00")
    rtpm.buy("C", 5, "99.00", MAY, "day")
    order = close_out(rtpm, call, "sell", 3, "99.00")
    assert pick(rtpm.fresh(order), "member", "close_out", "filled") == ("A", True, 3)
    assert (journalled("close_out.placed")[0].data["reason"], len(told("A", "close_out"))) == ("Unpaid", 1)
    rtpm.at(THU, "15:00")
    assert (calls(rtpm), rtpm.get("A", "/cover")["limit"]) == ([("met", "0.00")], "0.00")


def test_a_close_out_only_reduces_and_goes_when_the_call_is_met(rtpm):
    call = overdue_call(rtpm)
    rtpm.certify("A", 900_000)
    rtpm.buy("C", 2, "100.00", MAY)
    close_out(rtpm, call, "sell", 2)
    resting = close_out(rtpm, call, "sell", 2, instrument=GREEN, validity="day")
    for code, terms, more in [
        ("not_allowed", ("sell", 2), {}),
        ("not_allowed", ("buy", 1), {}),
        ("not_allowed", ("sell", 1, "110.00", NOV), {}),
        ("not_allowed", ("sell", 1, "110.00", EUA), {}),
        ("not_found", ("buy", 1), {"account": "B"}),
        ("invalid", ("sell", 1), {"validity": "gte"}),
        ("validity_not_allowed", ("sell", 1), {"validity": "day"}),
        ("outside_band", ("sell", 1, "79.99"), {}),
        ("forbidden", ("sell", 1), {"who": "B"}),
    ]:
        with refusal(code):
            close_out(rtpm, call, *terms, **more)
    last = close_out(rtpm, call, "sell", 1, instrument=GREEN, validity="day")
    assert rtpm.post("board", f"/close-outs/{last['id']}/withdraw", reason="Too low")["order"]["status"] == "removed"
    with refusal("wrong_state"):
        rtpm.post("board", f"/close-outs/{last['id']}/withdraw", reason="Again")
    rtpm.deposit("A", "30000.00")
    assert pick(rtpm.fresh(resting), "status", "reason") == ("removed", "margin_call_met")
    assert len(rtpm.all("A", f"/margin-calls/{call}/close-outs")) == 3


def test_on_rpm_only_the_members_own_rights_are_sold_and_only_for_the_debt(rtpm):
    add_client("A", "A-1")
    rtpm.certify("A", 900_000), rtpm.certify("A-1", 900_000)
    call = overdue_call(rtpm)
    close_out(rtpm, call, "sell", 200_000, instrument=GREEN, validity="day")
    for terms, more in [(("sell", 100_001), {}), (("sell", 1), {"account": "A-1"}), (("buy", 1), {})]:
        with refusal("not_allowed"):
            close_out(rtpm, call, *terms, instrument=GREEN, validity="day", **more)
    close_out(rtpm, call, "sell", 100_000, instrument=GREEN, validity="day")
    rtpm.buy("B", 300_000, "100.00")
    rtpm.at(THU, "15:00")
    assert calls(rtpm) == [("met", "0.00")]
