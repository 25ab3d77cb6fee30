import pytest

from tests.support.control import last_notice, runs, start_balancing, state, suspend, told
from tests.support.exchange import EUA, GREEN, MAY, MON, NOV, THU, TUE, WED, WHITE, pick, refusal
from tests.support.supervision import journalled


def crossed_before_the_auction(ex):
    ex.endow("AB")
    ex.at(TUE, "10:00")
    ex.trade("A", "B", 10, "30.00")


def test_a_suspension_stops_all_but_cancelling_until_its_last_instant(ex):
    ex.endow("AB")
    ex.at(TUE, "12:00")
    kept, cancelled = ex.buy("A", 10, "30.00"), ex.buy("A", 10, "29.00")
    suspend(ex, "operator", f"{TUE}T12:30", instrument=GREEN)
    assert told("suspension_started") == ["A", "B", "C", "D", "clearing", "supervisor"]
    assert "12:30" in last_notice("suspension_started")
    assert "a fault" in last_notice("suspension_started", "pl")
    assert ex.post("A", f"/orders/{cancelled['id']}/cancel")["status"] == "cancelled"
    assert ex.buy("A", 1, "2000.00", WHITE)["status"] == "open"
    ex.at(TUE, "12:29:59.999999")
    with refusal("suspended"):
        ex.sell("B", 10, "30.00")
    ex.at(TUE, "12:30")
    ex.sell("B", 10, "30.00")
    assert ex.fresh(kept)["status"] == "filled"
    assert ex.all(None, "/suspensions?active=true") == []
    assert len(ex.all(None, "/suspensions")) == 1


@pytest.mark.parametrize(
    ("scope", "latest"),
    [({"market": "RPM"}, f"{WED}T00:00"), ({"instrument": EUA}, f"{TUE}T14:00"), ({"market": "RTPM"}, f"{TUE}T14:00")],
)
def test_only_the_board_goes_beyond_the_operators_limit(ex, scope, latest):
    ex.at(TUE, "12:00")
    with refusal("too_long"):
        suspend(ex, "operator", f"{latest}:01", **scope)
    made = suspend(ex, "operator", latest, **scope)
    ex.at(TUE, "13:00")
    longer = {"until": f"{latest}:01", "reason": "still broken"}
    with refusal("too_long"):
        ex.post("operator", f"/suspensions/{made['id']}/extend", **longer)
    ex.post("board", f"/suspensions/{made['id']}/extend", **longer)
    findings = [journalled(f"suspension.{kind}")[0].data["cause_outlasts_limit"] for kind in ("started", "extended")]
    assert findings == [False, True]


def test_the_operator_cannot_suspend_a_market_with_no_close_ahead(ex):
    with refusal("too_long"):
        suspend(ex, "operator", f"{MON}T07:00", market="RTPM")
    ex.at(MON, "14:00")
    with refusal("too_long"):
        suspend(ex, "operator", f"{MON}T14:01", market="RIF")


def test_bad_suspensions_are_refused(ex):
    for code, until, scope in [
        ("invalid", "06:00", {"market": "RPM"}),
        ("invalid", "07:00", {}),
        ("invalid", "07:00", {"market": "RPM", "instrument": GREEN}),
        ("not_found", "07:00", {"instrument": "NONE"}),
        ("not_quoted", "07:00", {"instrument": "PMEF"}),
    ]:
        with refusal(code):
            suspend(ex, "board", f"{MON}T{until}", **scope)
    assert ex.all(None, "/suspensions") == []


@pytest.mark.parametrize(("until", "trades"), [("11:00", 1), ("13:29:59", 1), ("13:30", 0)])
def test_a_missed_auction_runs_if_the_suspension_ends_before_the_close(ex, until, trades):
    crossed_before_the_auction(ex)
    suspend(ex, "board", f"{TUE}T{until}", market="RPM")
    ex.at(TUE, "14:00")
    assert ex.trades("kind") == [("auction",)] * trades


def test_an_extension_outlives_the_first_end_and_a_lifting_the_second(ex):
    made = suspend(ex, "board", f"{MON}T07:00", market="RPM")
    path = f"/suspensions/{made['id']}"
    with refusal("invalid"):
        ex.post("board", f"{path}/extend", until=f"{MON}T07:00", reason="same")
    ex.post("board", f"{path}/extend", until=f"{MON}T08:00", reason="longer")
    ex.at(MON, "07:30")
    assert state(ex, GREEN)["suspended"]
    ex.post("operator", f"{path}/lift")
    with refusal("wrong_state"):
        ex.post("operator", f"{path}/lift")
    ex.at(MON, "09:00")
    assert ex.get(None, path)["ended_at"] == f"{MON}T07:30:00+01:00"
    assert told("suspension_ended").count("A") == 1


def test_overlapping_suspensions_each_hold(ex):
    suspend(ex, "board", f"{MON}T07:00", market="RPM")
    suspend(ex, "board", f"{MON}T08:00", instrument=GREEN, requested_by="supervisor")
    assert "KNF" in last_notice("suspension_started")
    ex.at(MON, "07:00")
    assert [state(ex, code)["suspended"] for code in (GREEN, WHITE)] == [True, False]
    assert "still in force" in last_notice("suspension_ended")


def test_a_series_listed_during_its_markets_suspension_is_suspended(ex):
    suspend(ex, "board", f"{THU}T12:00", market="RPM")
    ex.certify("A", 5, article=57)
    assert state(ex, "PMEF-2026")["suspended"]


def test_the_clearing_houses_suspension_outlasts_its_time_until_it_consents(ex):
    crossed_before_the_auction(ex)
    path = f"/suspensions/{suspend(ex, 'board', f'{TUE}T11:30', market='RPM', requested_by='clearing')['id']}"
    ex.at(TUE, "12:00")
    with refusal("wrong_state"):
        ex.post("board", f"{path}/lift")
    assert (ex.trades(), runs("end_suspension", "1", TUE)) == ([], ["11:30:00"])
    assert "A" in told("suspension_overdue")
    assert ex.post("clearing", f"{path}/consent")["ended_at"] == f"{TUE}T12:00:00+01:00"
    assert ex.trades("kind") == [("auction",)]


def test_an_early_consent_leaves_the_suspension_to_its_time(ex):
    own = suspend(ex, "board", f"{MON}T07:00", market="RIF")
    asked = suspend(ex, "board", f"{MON}T07:00", market="RPM", requested_by="clearing")
    assert ex.post("clearing", f"/suspensions/{asked['id']}/consent")["ended_at"] is None
    for suspension in (own, asked):
        with refusal("wrong_state"):
            ex.post("clearing", f"/suspensions/{suspension['id']}/consent")
    ex.at(MON, "07:00")
    assert not state(ex, GREEN)["suspended"]


def test_the_exchange_decides_on_a_request_but_not_on_a_demand(ex):
    def ask(**scope):
        return ex.post("clearing", "/suspension-requests", until=f"{WED}T12:00", reason="a default", **scope)

    demand, declined, granted = ask(market="RIF"), ask(market="RPM"), ask(instrument=MAY)
    assert (demand["status"], state(ex, EUA)["suspended"], state(ex, MAY)["suspended"]) == ("granted", True, False)
    with refusal("wrong_state"):
        ex.post("board", f"/suspension-requests/{demand['id']}/decline", reason="no")
    ex.post("operator", f"/suspension-requests/{declined['id']}/decline", reason="no need")
    assert told("suspension_declined") == ["clearing"]
    with refusal("too_long"):
        ex.post("operator", f"/suspension-requests/{granted['id']}/grant")
    ex.post("board", f"/suspension-requests/{granted['id']}/grant")
    active = [pick(suspension, "market", "instrument", "requested_by") for suspension in ex.all(None, "/suspensions")]
    assert active == [("RIF", None, "clearing"), ("RTPM", MAY, "clearing")]
    assert ex.all("clearing", "/suspension-requests?status=waiting") == []


def test_a_balancing_is_approved_only_when_old_enough_and_not_suspended(ex):
    start_balancing(ex)
    approve = f"/instruments/{MAY}/approve-balancing"
    ex.at(TUE, "09:01:59")
    for path in (approve, f"/instruments/{NOV}/approve-balancing"):
        with refusal("wrong_state"):
            ex.post("operator", path)
    suspend(ex, "operator", f"{TUE}T09:10", instrument=MAY)
    ex.at(TUE, "09:02")
    with refusal("suspended"):
        ex.post("operator", approve)
    ex.at(TUE, "09:10")
    with refusal("wrong_state"):
        ex.post("operator", approve, price="107.00")
    assert ex.post("operator", approve, price="108.00", reason="asked C")["phase"] == "continuous"
    assert ex.trades("kind", "price") == [("balancing", "108.00")]
    assert [entry.data["reason"] for entry in journalled("balancing.approved")] == ["asked C"]
