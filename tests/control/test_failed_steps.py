from exchange.markets.models import DaySeed
from exchange.sequencer import heartbeat
from tests.support.control import broken, decide, set_terms, state, told
from tests.support.exchange import EUA, GREEN, MON, TUE, WED, pick, refusal
from tests.support.supervision import journalled


def failed(ex):
    return ex.get("supervisor", "/control-room")["failed_steps"]


def retry(ex):
    return ex.post("operator", f"/steps/{failed(ex)[0]['id']}/retry", reason="repaired")


def test_a_failed_auction_halts_its_own_market_and_a_retry_catches_up_in_order(ex):
    ex.endow("ABC")
    set_terms(ex, EUA, reference_price="100.00")
    ex.at(TUE, "10:00")
    ex.trade("A", "B", 10, "30.00")
    spare, killed = ex.buy("A", 1, "20.00"), ex.buy("C", 1, "20.00")
    with broken("change_phase", "RPM"):
        ex.at(TUE, "12:00")
        assert [pick(step, "step", "error") for step in failed(ex)] == [("change_phase", "RuntimeError: out of order")]
        assert (ex.trades(), told("step_failed")) == ([], ["board", "operator"])
        assert [market["halted"] for market in ex.get("board", "/control-room")["markets"]] == [True, False, False]
        with refusal("halted"):
            ex.buy("A", 1, "20.00")
        assert ex.buy("A", 1, "100.00", EUA)["status"] == "open"
        assert ex.post("A", f"/orders/{spare['id']}/cancel")["status"] == "cancelled"
        ex.post("C", "/kill-switch")
        assert ex.fresh(killed)["status"] == "local"
        assert retry(ex)["state"] == "failed"
        ex.at(TUE, "14:30")
    assert (ex.result(TUE), DaySeed.objects.get(day=TUE).public_seed) == (None, None)

    step = retry(ex)
    caught_up = [entry for entry in journalled("step.ran") if entry.data["subject"] == "RPM"][-4:]
    assert [(entry.data["step"], f"{entry.at:%H:%M}") for entry in caught_up] == [
        ("change_phase", "10:00"),
        ("change_phase", "10:01"),
        ("change_phase", "12:30"),
        ("publish_results", "12:30"),
    ]
    assert (ex.trades("kind"), ex.result(TUE)["auction_price"]) == ([("auction",)], "30.00")
    assert DaySeed.objects.get(day=TUE).public_seed == "seed"
    with refusal("wrong_state"):
        ex.post("operator", f"/steps/{step['id']}/retry")


def test_a_failed_clearing_run_leaves_trading_alone(ex):
    ex.endow("AB")
    ex.at(TUE, "12:00")
    ex.trade("A", "B", 10, "30.00")
    with broken("clearing_run"):
        ex.at(WED, "10:00")
    assert ex.buy("A", 1, "20.00")["status"] == "open"
    assert ex.trades("status") == [("concluded",)]
    retry(ex)
    assert (ex.trades("status"), failed(ex)) == ([("settled",)], [])
    assert DaySeed.objects.get(day=WED).public_seed is None


def test_a_failed_start_of_day_halts_every_market_until_it_is_retried(ex):
    with broken("start_day"):
        ex.at(WED, "12:00")
    assert all(market["halted"] for market in ex.get("board", "/control-room")["markets"])
    retry(ex)
    assert [state(ex, code)["phase"] for code in (GREEN, EUA)] == ["pre_auction", "continuous"]
    assert ex.result(TUE)["trades"] == 0


def test_a_market_follows_a_calendar_change_made_while_it_was_halted(ex):
    with broken("change_phase", "RPM"):
        ex.at(MON, "14:00")
    decide(ex, TUE, "RPM", "call-off")
    retry(ex)
    assert state(ex, GREEN)["phase"] == "closed"


def test_the_control_room_knows_the_phases_and_the_scheduler(ex):
    room = ex.get("operator", "/control-room")
    assert not room["scheduler_alive"]
    next_change = pick(room["markets"][0], "market", "phase", "next_phase", "next_change_at")
    assert next_change == ("RPM", "closed", "pre_auction", f"{MON}T09:30:00+01:00")
    heartbeat.record()
    assert ex.get("operator", "/control-room")["scheduler_alive"]
