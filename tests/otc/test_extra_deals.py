import pytest

from exchange.members.models import Notice
from tests.support.exchange import FRI, GREEN, THU, WED, pick, refusal
from tests.support.otc import act, confirm, outcome, propose
from tests.support.supervision import journalled


@pytest.fixture(autouse=True)
def shortfall_of_a(lacking):
    pass


def ask(ex, member="A", **changes):
    terms = {"instrument": GREEN, "quantity": 400, "price": "35.00", "seller": "OTC-C", "day": FRI}
    return "/otc-extra-deals/" + str(ex.post(member, "/otc-extra-deals", **terms | changes)["id"])


def allow(ex, path):
    ex.post("clearing", path + "/answer", agree=True)
    return ex.post("board", path + "/decide", allow=True, reason="The buyer is waiting")


def test_an_allowed_deal_makes_up_the_shortfall_and_counts_in_a_result(ex):
    path = ask(ex)
    with refusal("wrong_state"):
        ex.post("board", path + "/decide", allow=True)
    with refusal("wrong_state"):
        ex.post("A", path + "/propose")
    assert pick(allow(ex, path), "status", "seller") == ("allowed", "C")
    assert ex.get("A", path)["seller"] == "OTC-C"
    with refusal("market_closed"):
        ex.post("A", path + "/propose")
    ex.at(FRI, "09:30")
    act(ex, "C", ex.post("A", path + "/propose"), "reject")
    deal = ex.post("A", path + "/propose")
    for code, attempt in [
        ("wrong_state", lambda: ex.post("A", path + "/propose")),
        ("wrong_state", lambda: ex.post("A", path + "/withdraw")),
        ("not_found", lambda: ex.post("C", path + "/propose")),
        ("not_allowed", lambda: ex.patch("A", f"/otc-deals/{deal['id']}", price="1.00")),
        ("market_closed", lambda: propose(ex, "A", "buy", 1, "35.00", "C")),
    ]:
        with refusal(code):
            attempt()
    confirm(ex, "C", deal)
    ex.at(FRI, "15:00")
    assert (outcome(ex, deal), ex.get("A", path)["status"]) == ("accepted", "used")
    assert [pick(entry.data, "request", "deal") for entry in journalled("otc.extra_used")] == [(1, deal["id"])]
    assert [pick(entry.data, "action", "code") for entry in journalled("otc.refused")[:2]] == [
        ("propose", "wrong_state"),
        ("propose", "market_closed"),
    ]
    assert ex.trades("kind", "status") == [("continuous", "settled"), ("otc_cleared", "settled")]
    ex.at("2027-02-09", "13:30")
    assert pick(ex.result(FRI, segment="otc"), "index", "cleared_trades") == ("35.00", 1)


def test_what_a_request_is_refused_for(ex):
    for code, changes in [
        ("not_allowed", {"member": "B"}),
        ("too_large", {"quantity": 401}),
        ("unknown_counterparty", {"seller": "C"}),
        *(("invalid", {"day": day}) for day in (WED, "2027-02-02", "2027-02-06", "2027-02-08", "2027-03-12")),
    ]:
        with refusal(code):
            ask(ex, **changes)
    path = ask(ex)
    with refusal("duplicate"):
        ask(ex)
    assert ex.post("A", path + "/withdraw")["status"] == "withdrawn"
    assert ask(ex) != path


@pytest.mark.parametrize(("who", "step", "field"), [("clearing", "/answer", "agree"), ("board", "/decide", "allow")])
def test_either_may_decline_with_a_reason(ex, who, step, field):
    path = ask(ex)
    with refusal("invalid"):
        ex.post(who, path + step, **{field: False})
    assert ex.post(who, path + step, reason="Monday will do", **{field: False})["status"] == "declined"
    assert "Monday will do" in Notice.objects.get(kind="otc_extra_declined", user=ex.user("A")).bodies["pl"]
    with refusal("wrong_state"):
        allow(ex, path)


def test_leave_that_is_not_used_lapses_at_the_close(ex):
    path = ask(ex, day=THU)
    allow(ex, path)
    deal = ex.post("A", path + "/propose")
    ex.at(THU, "13:30")
    assert (outcome(ex, deal), ex.get("A", path)["status"]) == ("unconfirmed", "lapsed")
    assert ex.result(THU, segment="otc") is None


def test_surveillance_looks_at_an_extra_deal(ex):
    path = ask(ex, day=THU, price="60.00")
    allow(ex, path)
    confirm(ex, "C", ex.post("A", path + "/propose"))
    ex.at(THU, "13:30")
    assert [pick(flag, "kind", "member", "counterparty") for flag in ex.all("board", "/flags")] == [
        ("otc_price", "A", "C")
    ]
