"""A close-out goes no further than one account's position and one member's debt."""

from tests.support.exchange import GREEN, MAY, THU, pick, refusal
from tests.support.futures import add_client, overdue_call


def close_out(ex, member, side, quantity, instrument, **more):
    (margin_call,) = ex.all(member, "/margin-calls")
    terms = {"instrument": instrument, "side": side, "quantity": quantity, "price": "100.00", "reason": "Unpaid"}
    return ex.post("operator", f"/margin-calls/{margin_call['id']}/close-outs", **terms, **more)["order"]


def test_each_account_is_closed_out_against_its_own_position(rtpm):
    add_client("A", "A-1")
    rtpm.sell("A", 2, "100.00", MAY, account="A-1")
    rtpm.buy("C", 2, "100.00", MAY)
    overdue_call(rtpm)
    rtpm.buy("D", 5, "100.00", MAY)
    # The member as a whole is long, but a sale would make its client's short larger.
    with refusal("not_allowed"):
        close_out(rtpm, "A", "sell", 1, MAY, account="A-1")
    assert close_out(rtpm, "A", "sell", 3, MAY)["filled"] == 3
    assert [pick(position, "account", "net") for position in rtpm.all("A", "/positions")] == [("A-1", -2)]


def test_the_members_own_unsettled_sales_lessen_what_may_be_sold_for_its_debt(rtpm):
    rtpm.certify("A", 900_000)
    overdue_call(rtpm)
    rtpm.at(THU, "12:00")
    # This will bring in 10,000 of the 30,000 that are missing.
    rtpm.trade("B", "A", 100_000, "100.00")
    with refusal("not_allowed"):
        close_out(rtpm, "A", "sell", 200_001, GREEN, validity="day")
    assert close_out(rtpm, "A", "sell", 200_000, GREEN, validity="day")["status"] == "open"


def test_meeting_a_margin_call_leaves_the_close_outs_of_other_members(rtpm):
    for member in "AB":
        rtpm.certify(member, 900_000)
    rtpm.trade("A", "B", 3, "100.00", MAY)
    rtpm.at(THU, "12:00")
    orders = [close_out(rtpm, member, "sell", 300_000, GREEN, validity="day") for member in "AB"]
    rtpm.deposit("A", "30000.00")
    assert [rtpm.fresh(order)["status"] for order in orders] == ["removed", "open"]
