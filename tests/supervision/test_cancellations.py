import json

import pytest

from clearing.parameters import CLEARING_TIME
from exchange.publication.models import Result
from exchange.sequencer.runner import sequenced
from exchange.trading.operations import sessions
from tests.support.exchange import EUA, MAY, MON, TUE, Exchange, pick, refusal, warsaw
from tests.support.supervision import journalled, set_parameter, told


@pytest.fixture
def ex_traded(rif_open):
    """B has bought 10 allowances from A at 11:00, in trade 1."""
    rif_open.trade("B", "A", 10, "330.00", EUA)
    return rif_open


def ask(ex, member="B", **more):
    body = {"error": "price"} | (more if more.keys() & {"trade", "trades"} else more | {"trade": 1})
    return f"/cancellation-requests/{ex.post(member, '/cancellation-requests', **body)['id']}"


def cancel(ex, trade, asker="B", other="A"):
    path = ask(ex, asker, trade=trade)
    ex.post(other, f"{path}/answer", consent=True)
    return ex.post("board", f"{path}/decide", cancel=True)


def status(ex, path, who="B"):
    return ex.get(who, path)["status"]


def test_a_cancelled_trade_leaves_cover_and_its_volume_does_not_return(rif_open):
    ex = rif_open
    resting = ex.sell("A", 30, "330.00", EUA)
    ex.buy("B", 10, "330.00", EUA)
    resale = ex.sell("B", 10, "340.00", EUA)
    assert ex.get("B", "/cover")["required"] == "3300.00"
    assert cancel(ex, 1)["status"] == "cancelled"
    assert ex.trades("status") == [("cancelled",)]
    assert ex.get("B", "/cover")["required"] == "0.00"
    assert ex.get("A", "/cover")["rights"][EUA] == {"held": 1000, "available": 980}
    assert pick(ex.fresh(resale), "status", "reason") == ("removed", "insufficient_rights")
    assert (ex.fresh(resting)["status"], ex.book(EUA)) == ("open", [[], [("330.00", 20)]])


def test_a_cancellation_after_the_close_corrects_the_results_and_keeps_the_earlier_version(rif_open):
    ex = rif_open
    ex.at(MON, "13:55")
    ex.trade("B", "A", 10, "310.00", EUA)
    ex.trade("B", "A", 10, "330.00", EUA)
    ex.at(MON, "14:05")
    cancel(ex, 2)
    assert ex.get(None, f"/instruments/{EUA}")["reference_price"] == "310.00"
    cancel(ex, 1)
    assert ex.get(None, f"/instruments/{EUA}")["reference_price"] == "300.00"
    versions = Result.objects.filter(instrument=EUA, day=MON).order_by("version")
    assert [(version.index_grosze, bool(version.superseded_at)) for version in versions] == [
        (32000, True),
        (31000, True),
        (None, False),
    ]


def test_a_cancelled_futures_trade_moves_the_dynamic_band_back(rtpm_open):
    ex = rtpm_open
    ex.trade("B", "A", 1, "104.00", MAY)
    cancel(ex, 1)
    assert ex.get(None, f"/instruments/{MAY}")["dynamic_band"] == {"low": "95.00", "high": "105.00"}


def test_positions_and_the_settlement_price_follow_a_cancellation_after_the_close(rtpm_open):
    ex = rtpm_open
    ex.at(TUE, "13:55")
    ex.trade("B", "A", 1, "102.00", MAY)
    ex.trade("B", "A", 3, "104.00", MAY)
    ex.at(TUE, "14:05")
    assert ex.result(TUE, MAY)["settlement_price"] == "103.00"
    cancel(ex, 2)
    assert pick(ex.result(TUE, MAY), "settlement_price", "volume") == ("102.00", 1)
    assert ex.get(None, f"/instruments/{MAY}")["reference_price"] == "102.00"
    assert [ex.all(member, "/positions")[0]["net"] for member in "AB"] == [-1, 1]


def test_the_time_to_ask_excludes_its_end(ex_traded):
    ex = ex_traded
    ex.at(MON, "11:14:59.999999")
    ex.post("B", f"{ask(ex)}/withdraw")
    ex.at(MON, "11:15")
    with refusal("too_late"):
        ask(ex)


def test_silence_refuses_at_the_deadline_which_the_operator_may_extend(ex_traded):
    ex = ex_traded
    ex.at(MON, "11:05")
    path = ask(ex)
    extended = ex.post("operator", f"{path}/extend", minutes=10, reason="Line down")
    assert extended["answer_by"] == warsaw(MON, "11:30").isoformat()
    ex.at(MON, "11:29:59.999999")
    assert status(ex, path) == "asked"
    ex.at(MON, "11:30")
    assert status(ex, path) == "refused"
    with refusal("wrong_state"):
        ex.post("A", f"{path}/answer", consent=True)
    with refusal("wrong_state"):
        ex.post("operator", f"{path}/extend", minutes=10, reason="Too late")


def test_an_extension_ends_before_the_clearing_run(rif_open):
    ex = rif_open
    ex.at(MON, "13:45")
    ex.trade("B", "A", 10, "330.00", EUA)
    path = ask(ex)
    with refusal("too_long"):
        ex.post("operator", f"{path}/extend", minutes=60, reason="Line down")
    ex.post("operator", f"{path}/extend", minutes=59, reason="Line down")


def test_a_refusal_needs_a_reason_and_ends_the_request(ex_traded):
    ex = ex_traded
    path = ask(ex)
    with refusal("invalid"):
        ex.post("A", f"{path}/answer", consent=False)
    assert ex.post("A", f"{path}/answer", consent=False, reason="Already hedged")["status"] == "refused"
    assert ex.get("B", path)["trades"][0]["refusal_reason"] == "Already hedged"
    for who, action, body in [("board", "decide", {"cancel": True}), ("B", "withdraw", {})]:
        with refusal("wrong_state"):
            ex.post(who, f"{path}/{action}", **body)


def test_the_board_may_decline_and_the_requester_may_withdraw_until_then(ex_traded):
    ex = ex_traded
    for who, action, body, outcome in [
        ("B", "withdraw", {}, "withdrawn"),
        ("board", "decide", {"cancel": False}, "declined"),
    ]:
        path = ask(ex)
        assert ex.post("A", f"{path}/answer", consent=True)["status"] == "consented"
        assert ex.post(who, f"{path}/{action}", **body)["status"] == outcome
    assert ex.trades("status") == [("concluded",)]


def test_each_step_belongs_to_one_party(ex_traded):
    ex = ex_traded
    with refusal("not_found"):
        ask(ex, "C")
    path = ask(ex)
    for code, who, action, body in [
        ("forbidden", "B", "answer", {"consent": True}),
        ("forbidden", "A", "withdraw", {}),
        ("not_found", "C", "answer", {"consent": True}),
        ("forbidden", "operator", "decide", {"cancel": True}),
        ("wrong_state", "board", "decide", {"cancel": False}),
    ]:
        with refusal(code):
            ex.post(who, f"{path}/{action}", **body)
    with refusal("wrong_state"):
        ask(ex, "A")
    assert ex.all("C", "/cancellation-requests") == []


def test_an_undecided_request_lapses_before_the_clearing_run(ex_traded):
    ex = ex_traded
    path = ask(ex)
    ex.post("A", f"{path}/answer", consent=True)
    ex.at(MON, "14:59:59.999999")
    assert status(ex, path) == "consented"
    ex.at(MON, "15:00")
    assert (status(ex, path), ex.trades("status")) == ("declined", [("settled",)])
    assert journalled("cancellation.lapsed")[0].seq < journalled("trade.settled")[0].seq


def test_a_request_made_after_the_days_run_lasts_until_the_next(rif_open):
    ex = rif_open
    set_parameter(CLEARING_TIME.key, 12 * 60)
    with sequenced(None) as turn:
        sessions.follow_calendar(turn)
    ex.at(MON, "11:55")
    ex.trade("B", "A", 10, "330.00", EUA)
    ex.at(MON, "12:00")
    with refusal("too_late"):
        ask(ex)
    ex.trade("B", "A", 10, "330.00", EUA)
    path = ask(ex, trade=2)
    assert ex.post("A", f"{path}/answer", consent=True)["decide_by"] is None
    ex.at(TUE, "11:59")
    assert pick(ex.get("B", path), "status", "decide_by") == ("consented", warsaw(TUE, "12:00").isoformat())
    ex.at(TUE, "12:00")
    assert status(ex, path) == "declined"


def test_each_other_party_answers_for_its_own_trades(rif_open):
    ex = rif_open
    ex.sell("A", 5, "330.00", EUA), ex.sell("C", 5, "331.00", EUA), ex.buy("B", 10, "331.00", EUA)
    path = ask(ex, trades=[1, 2])
    assert [item["trade"] for item in ex.get("C", path)["trades"]] == [2]
    assert ex.post("A", f"{path}/answer", consent=True)["status"] == "consented"
    assert status(ex, path) == "asked"
    assert [len(ex.all(who, "/cancellation-requests?status=asked")) for who in "ABC"] == [0, 1, 1]
    ex.at(MON, "11:15")
    ex.post("board", f"{path}/decide", cancel=True)
    assert [status(ex, path, who) for who in "ABC"] == ["cancelled", "cancelled", "refused"]
    assert ex.trades("status") == [("cancelled",), ("concluded",)]
    assert len(journalled("cancellation.requested")) == 1


def test_requests_that_cannot_be_made(rtpm_open):
    ex = rtpm_open
    ex.endow("AB")
    ex.at(TUE, "12:00")
    ex.trade("B", "A", 10, "30.00")
    ex.trade("B", "A", 1, "100.00", MAY)
    ex.trade("B", "A", 1, "100.00", "F-OZE_11-27")
    for code, body in [
        ("not_allowed", {"trade": 1}),
        ("invalid", {"trades": [2, 3]}),
        ("invalid", {"trades": []}),
        ("invalid", {"trade": 2, "trades": [2]}),
        ("invalid", {"trade": 2, "error": "mood"}),
        ("not_found", {"trades": [2, 99]}),
    ]:
        with refusal(code):
            ask(ex, **body)
    cancel(ex, 2)
    with refusal("wrong_state"):
        ask(ex, trade=2)


def test_the_fee_is_that_of_the_day_and_is_journalled_for_clearing(ex_traded):
    ex = ex_traded
    set_parameter("supervision.cancellation_fee", 50_000)
    set_parameter("supervision.cancellation_fee", 90_000, holds_from=TUE)
    assert ex.post("B", f"{ask(ex)}/withdraw")["fee"] == "500.00"
    (entry,) = journalled("cancellation.requested")
    assert (entry.member, entry.data["fee_grosze"], entry.data["request"]) == ("B", 50_000, 1)


def test_all_members_learn_of_a_request_and_none_from_whom(database):
    ex = Exchange(TUE, "07:00", members=["ASKER", "OTHER", "THIRD"])
    ex.patch("board", f"/instruments/{MAY}", reference_price="100.00")
    ex.at(TUE, "08:00")
    ex.trade("ASKER", "OTHER", 1, "100.00", MAY)
    path = ask(ex, "ASKER", explanation="ASKER mistyped")
    seen = [ex.post("OTHER", f"{path}/answer", consent=True)]
    ex.post("board", f"{path}/decide", cancel=True, reason="ASKER's error is plain")
    seen += [ex.all("OTHER", "/cancellation-requests"), ex.all("OTHER", "/trades")]
    notices = [
        told(who, kind) for who in ("OTHER", "THIRD") for kind in ("cancellation_pending", "cancellation_request")
    ]
    assert list(map(len, notices)) == [1, 2, 1, 0]
    assert MAY in notices[2][0]
    assert "ASKER" not in json.dumps([seen, notices])
    assert "OTHER" not in json.dumps([ex.get("ASKER", path), told("ASKER", "cancellation_request")])
    assert ex.get("supervisor", path)["requester"] == "ASKER"
