import pytest

from tests.support.control import last_notice, runs, set_hours, told
from tests.support.exchange import MON, TUE, refusal


def change(ex, key, value, holds_from):
    return ex.post("board", f"/settings/{key}/changes", value=value, holds_from=holds_from, reason="a resolution")


def setting(ex, key):
    row = next(row for row in ex.all("A", "/settings") if row["key"] == key)
    return row["value"], row["next_value"], row["next_from"]


def test_after_the_first_trade_a_change_needs_14_days_notice(ex):
    ex.endow("AB")
    ex.at(TUE, "12:00")
    ex.trade("A", "B", 1, "30.00")
    with refusal("invalid"):
        change(ex, "rtpm.dynamic_band", "7.5", "2027-02-15")
    change(ex, "rtpm.dynamic_band", "7.5", "2027-02-16")
    assert "A" in told("setting_changed")
    assert last_notice("setting_changed").startswith("From 2027-02-16 the value is 7.50% instead of 5.00%.")
    ex.at("2027-02-15", "23:59:59")
    assert setting(ex, "rtpm.dynamic_band") == ("5.00", "7.50", "2027-02-16")
    ex.at("2027-02-16")
    assert setting(ex, "rtpm.dynamic_band") == ("7.50", None, None)


def test_the_history_keeps_what_was_replaced_or_withdrawn(ex):
    key = "rtpm.shortest_balancing"
    today, _replaced, coming = change(ex, key, "3", MON), change(ex, key, "4", TUE), change(ex, key, "5", TUE)
    assert setting(ex, key) == ("3", "5", TUE)
    ex.post("board", f"/setting-changes/{coming['id']}/withdraw", reason="a mistake")
    for row in (today, coming):
        with refusal("wrong_state"):
            ex.post("board", f"/setting-changes/{row['id']}/withdraw", reason="a mistake")
    ex.at(TUE)
    assert setting(ex, key) == ("3", None, None)
    history = [(row["value"], bool(row["replaced_at"])) for row in ex.all("A", f"/settings/{key}/changes")]
    assert history == [("3", False), ("4", True), ("5", True)]


def test_bad_values_are_refused(ex):
    for code, key, value, day in [
        ("not_found", "no.such", "1", MON),
        ("invalid", "clearing.time", "14:29", MON),
        ("invalid", "clearing.time", "900", MON),
        ("invalid", "clearing.time", "16:00", "2027-01-31"),
        ("invalid", "rif.static_band", "1.234", MON),
        ("invalid", "rtpm.shortest_balancing", "-1", MON),
    ]:
        with refusal(code):
            change(ex, key, value, day)


@pytest.mark.parametrize(
    ("at", "value", "ran"),
    [("14:59:59", "16:00", "16:00:00"), ("15:00", "16:00", "15:00:00"), ("14:45", "14:30", "14:45:00")],
)
def test_moving_todays_clearing_run_neither_loses_nor_repeats_it(ex, at, value, ran):
    ex.at(MON, at)
    change(ex, "clearing.time", value, MON)
    ex.at(MON, "20:00")
    assert runs("clearing_run", "", MON) == [ran]


def test_clearing_stays_half_an_hour_after_every_close(ex):
    later = change(ex, "clearing.time", "16:00", TUE)
    set_hours(ex, TUE, "RIF", closes="15:30")
    with refusal("invalid"):
        change(ex, "clearing.time", "15:59", TUE)
    with refusal("invalid"):
        ex.post("board", f"/setting-changes/{later['id']}/withdraw", reason="a mistake")
    assert setting(ex, "clearing.time") == ("15:00", "16:00", TUE)
