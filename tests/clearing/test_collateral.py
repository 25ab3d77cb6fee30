"""Deposits and withdrawals of cash and allowances."""

from exchange.members.models import Notice
from tests.support.books import cash, differences
from tests.support.exchange import EUA, GREEN, MON, TUE, pick, refusal


def move(ex, account, quantity, instrument=EUA):
    return ex.post("clearing", "/allowances", account=account, instrument=instrument, quantity=quantity)


def open_allowances(ex):
    move(ex, "A", 100)
    ex.patch("board", f"/instruments/{EUA}", reference_price="300.00")
    ex.at(MON, "11:00")


def test_a_member_reads_its_own_ledger_and_is_told_of_each_entry(ex):
    ex.post("clearing", "/collateral", member="A", amount="100.10", note="transfer 7")
    ex.deposit("B", "5.00")
    ex.at(TUE)
    assert pick(ex.deposit("A", "-100.10"), "cash", "limit") == ("0.00", "0.00")
    lines = [pick(line, "cause", "amount", "note") for line in ex.all("A", "/cash")]
    assert lines == [("deposit", "100.10", "transfer 7"), ("withdrawal", "-100.10", "")]
    assert ex.all("A", "/cash?member=B") == []
    assert [line["member"] for line in ex.all("clearing", f"/cash?since={MON}&until={MON}")] == ["A", "B"]
    assert [row["cash"] for row in ex.all("board", "/collateral")] == ["0.00", "5.00", "0.00", "0.00"]
    told = Notice.objects.filter(user=ex.user("A"), kind__endswith="_recorded").order_by("id")
    assert [notice.kind for notice in told] == ["deposit_recorded", "withdrawal_recorded"]


def test_bad_entries_are_refused(ex):
    for code, attempt in [
        ("invalid", lambda: ex.deposit("A", "0.00")),
        ("invalid", lambda: ex.deposit("A", "0.001")),
        ("not_found", lambda: ex.deposit("Z", "1.00")),
        ("insufficient_collateral", lambda: ex.deposit("A", "-0.01")),
        ("forbidden", lambda: ex.post("A", "/collateral", member="A", amount="1.00")),
        ("invalid", lambda: move(ex, "A", 0)),
        ("invalid", lambda: move(ex, "A", 1, GREEN)),
        ("not_found", lambda: move(ex, "Z", 1)),
        ("insufficient_rights", lambda: move(ex, "A", -1)),
    ]:
        with refusal(code):
            attempt()
    assert ex.all("clearing", "/cash") == ex.all("clearing", "/allowances/movements") == []


def test_a_withdrawal_leaves_the_exact_value_of_purchases_and_removes_the_newest_orders(ex):
    ex.certify("A", 10), ex.deposit("B", "100.00")
    ex.at(TUE, "12:00")
    ex.trade("B", "A", 1, "30.01")
    older, newer = ex.buy("B", 1000, "20.00"), ex.buy("B", 1000, "21.00")
    with refusal("insufficient_collateral") as caught:
        ex.deposit("B", "-99.97")
    assert caught.value.body["figures"] == {"needed": "99.97", "available": "99.96"}
    ex.deposit("B", "-70.00")
    assert [ex.fresh(order)["status"] for order in (older, newer)] == ["open", "removed"]
    assert ex.deposit("B", "-29.96")["cash"] == "0.04"


def test_the_proceeds_of_a_sale_cannot_be_withdrawn_before_they_are_paid(ex):
    ex.certify("A", 1000), ex.deposit("B", "30.00")
    ex.at(TUE, "12:00")
    ex.trade("B", "A", 1000, "30.00")
    ex.at(TUE, "14:59:59.999999")
    with refusal("insufficient_collateral"):
        ex.deposit("A", "-0.01")
    ex.at(TUE, "15:00")
    ex.deposit("A", "-30.00")
    assert cash(ex, "AB") == ["0.00", "0.00"]


def test_required_cover_is_rounded_half_away_from_zero_at_any_size(ex):
    ex.certify("A", 10**12), ex.deposit("B", "1000000000000000.00")
    ex.at(TUE, "12:00")
    ex.trade("B", "A", 1, "5.00")
    assert [ex.get(member, "/cover")["required"] for member in "AB"] == ["-0.01", "0.01"]
    ex.trade("B", "A", 10**12 - 1, "999999.99")
    assert ex.get("B", "/cover")["required"] == "999999989999000.01"
    ex.at(TUE, "15:00")
    assert differences() == []


def test_sold_allowances_stay_and_offered_ones_lose_their_order(ex):
    open_allowances(ex)
    ex.trade("B", "A", 30, "300.00", EUA)
    offer = ex.sell("A", 50, "310.00", EUA)
    with refusal("insufficient_rights"):
        move(ex, "A", -71)
    assert move(ex, "A", -70)["held"] == 30
    assert pick(ex.fresh(offer), "status", "reason") == ("removed", "insufficient_rights")
    assert [pick(row, "account", "held", "available") for row in ex.all("B", "/allowances")] == [("B", 0, 30)]


def test_payment_is_guaranteed_and_nothing_is_paid_out_until_the_debt_is_met(ex):
    open_allowances(ex)
    ex.trade("B", "A", 2, "300.00", EUA)
    ex.at(MON, "15:00")
    assert cash(ex, "AB") == ["600.00", "-600.00"]
    with refusal("insufficient_collateral"):
        move(ex, "B", -1)
    ex.deposit("B", "600.00")
    move(ex, "B", -1)
    moved = [pick(row, "cause", "quantity") for row in ex.all("B", "/allowances/movements")]
    assert moved == [("trade", 2), ("withdrawal", -1)]
    assert differences() == []
