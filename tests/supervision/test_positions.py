from django.db import connection
from django.test.utils import CaptureQueriesContext

from exchange.markets.operations import enrolment
from exchange.sequencer.runner import sequenced
from exchange.supervision.models import CarriedPositions
from tests.support.exchange import EUA, MAY, MON, TUE, WED, pick, refusal
from tests.support.supervision import hedging_code, told


def open_client_account(member, code):
    with sequenced(None) as turn:
        enrolment.add_account(turn, member, code, kind="client")


def set_limit(ex, quantity):
    return ex.post("board", "/position-limits", instrument=EUA, quantity=quantity, decision="KNF 7/2027")


def report(ex, who):
    rows = ex.all(who, "/position-limits/report")
    return {row["holder"]: pick(row, "net", "hedged", "counted", "exceeded") for row in rows}


def test_orders_take_the_brokers_defaults_unless_they_state_their_own(rif_open):
    ex = rif_open
    assert ex.buy("B", 1, "300.00", EUA)["particulars"] == {
        "client": "B",
        "non_executing_broker": "",
        "investment_decision": "b@member.example",
        "execution": "b@member.example",
        "hedging_code": "",
    }
    ex.call("B", "PUT", "/order-defaults", {"client": "LEI-1", "execution": "ALGO-7", "non_executing_broker": "X"})
    assert ex.get("B", "/order-defaults")["execution"] == "ALGO-7"
    order = ex.buy("B", 1, "300.00", EUA, particulars={"client": "LEI-2", "non_executing_broker": ""})
    assert pick(order["particulars"], "client", "execution", "non_executing_broker") == ("LEI-2", "ALGO-7", "")
    assert ex.buy("C", 1, "300.00", EUA)["particulars"]["execution"] == "c@member.example"
    with CaptureQueriesContext(connection) as queries:
        ex.buy("B", 1, "300.00", EUA)
    assert not [query for query in queries if "brokerdefaults" in query["sql"] or "hedgingcode" in query["sql"]]


def test_a_hedging_code_is_good_only_for_its_account_and_until_it_is_revoked(rif_open):
    ex = rif_open
    open_client_account("B", "B-1")
    marked = {"hedging_code": hedging_code(ex, "B")}
    for member, more in [("C", {}), ("B", {"account": "B-1"})]:
        with refusal("invalid"):
            ex.buy(member, 1, "300.00", EUA, particulars=marked, **more)
    with refusal("invalid"):
        ex.call("C", "PUT", "/order-defaults", marked)
    ex.call("B", "PUT", "/order-defaults", marked)
    codes = [ex.buy("B", 1, "300.00", EUA, account=account)["particulars"]["hedging_code"] for account in ("B", "B-1")]
    assert codes == [marked["hedging_code"], ""]
    ex.post("board", "/hedging-applications/1/revoke", reason="KNF withdrew its approval")
    assert ex.get("B", "/order-defaults")["hedging_code"] == ""
    with refusal("invalid"):
        ex.buy("B", 1, "300.00", EUA, particulars=marked)


def test_an_application_is_decided_once_and_a_rejection_says_why(ex):
    ex.post("B", "/hedging-applications", entity="A fictional mill", activity="Emissions", approval="KNF 2/2027")
    path = "/hedging-applications/1"
    with refusal("invalid"):
        ex.post("board", f"{path}/decide", grant=False)
    ex.post("board", f"{path}/decide", grant=False, reason="No such approval")
    assert pick(ex.get("B", path), "status", "code") == ("rejected", None)
    with refusal("wrong_state"):
        ex.post("board", f"{path}/decide", grant=True)
    with refusal("not_found"):
        ex.get("C", path)


def test_positions_leave_out_hedging_and_cancelled_trades_and_are_flagged_above_the_limit(rif_open):
    ex = rif_open
    open_client_account("B", "B-1")
    ex.buy("B", 70, "300.00", EUA, particulars={"hedging_code": hedging_code(ex, "B")})
    ex.sell("A", 50, "300.00", EUA)
    ex.at(MON, "11:01")
    ex.post("board", "/hedging-applications/1/revoke", reason="KNF withdrew its approval")
    ex.at(MON, "11:02")
    ex.sell("C", 20, "300.00", EUA)
    ex.buy("B", 30, "300.00", EUA, account="B-1"), ex.sell("C", 30, "300.00", EUA)
    ex.trade("D", "A", 500, "300.00", EUA)
    ex.post("board", "/annulments/band-malfunction", trades=[4], reason="Fault")
    assert report(ex, "board") == {}
    set_limit(ex, 1), set_limit(ex, 30)
    assert len(told("D", "position_limit")) == 2
    assert report(ex, "B") == {"B": (70, 50, 20, False), "B-1": (30, 0, 30, False)}
    assert report(ex, "supervisor")["A"] == (-50, 0, -50, True)
    ex.at(MON, "14:00")
    assert [pick(flag, "kind", "member") for flag in ex.all("board", "/flags")] == [
        ("position_limit", "A"),
        ("position_limit", "C"),
    ]
    assert (len(told("A", "position_exceeded")), len(told("supervisor", "position_exceeded"))) == (1, 2)
    ex.post("board", "/position-limits/2/lift", reason="KNF 8/2027")
    assert report(ex, "board") == {}
    with refusal("not_allowed"):
        ex.post("board", "/position-limits", instrument=MAY, quantity=1, decision="KNF 9/2027")


def test_settled_trades_are_carried_forward_and_later_ones_can_still_be_cancelled(rif_open):
    ex = rif_open
    set_limit(ex, 1000)
    ex.buy("B", 70, "300.00", EUA, particulars={"hedging_code": hedging_code(ex, "B")})
    ex.sell("A", 70, "300.00", EUA)
    ex.at(TUE, "13:59")
    ex.trade("B", "A", 5, "300.00", EUA), ex.trade("A", "B", 2, "300.00", EUA)
    ex.at(TUE, "14:01")
    assert (CarriedPositions.objects.get().last_trade, report(ex, "B")) == (1, {"B": (73, 70, 3, False)})
    ex.post("board", "/annulments/band-malfunction", trades=[2], reason="Fault")
    ex.post("board", "/hedging-applications/1/revoke", reason="KNF withdrew its approval")
    ex.at(WED, "14:00")
    assert CarriedPositions.objects.get().last_trade == 3
    assert report(ex, "board") == {"A": (-68, 0, -68, False), "B": (68, 70, -2, False)}
