from exchange.publication.models import Result
from exchange.sequencer.models import Entry
from tests.support.exchange import EUA, MAY, MON, TUE, WED, pick, refusal
from tests.support.publication import load_past, past, read

DAY = "2026-12-01"


def test_past_values_join_the_history_marked(ex):
    rows = [past("2026-12-08", "30.00", volume=1000, value="30.01"), past(DAY, "20.00", volume=3000)]
    assert load_past(ex, *rows, past("2026-12-03", "99.00")) == {"count": 3, "first_day": DAY, "last_day": "2026-12-08"}
    history = [pick(row, "index", "value", "imported") for row in ex.all(None, "/indices/TGEozea/history")]
    assert history == [("20.00", "60.00", True), ("99.00", "0.00", True), ("30.00", "30.01", True)]
    (mean,) = ex.all(None, "/indices/TGEozea/means")
    assert pick(mean, "mean", "imported_days") == ("22.50", 2)
    assert "Imported" in read(f"/results/{DAY}")
    assert Entry.objects.get(kind="index.imported").author == ex.user("board").email


def test_one_bad_row_saves_nothing_and_is_named(ex):
    ex.at(WED)
    load_past(ex, past("2026-11-03", "20.00"))
    for row, code, words in [
        (past(DAY, "21.00"), "duplicate", "already has a value"),
        (past("2026-11-03", "20.00"), "duplicate", "already has a value"),
        (past(MON, "20.00"), "invalid", f"before {MON}"),
        (past(TUE, "20.00"), "invalid", f"before {MON}"),
        (past(DAY, "20.00", MAY), "invalid", "no instrument with an index"),
        (past(DAY, "20.00", "NONE"), "invalid", "no instrument with an index"),
        (past(DAY, "20.00", EUA, "otc"), "invalid", "on RPM only"),
        (past(DAY, "20.00", "PMEF"), "invalid", "last quoted on 2021-06-30"),
        (past("2026-12-03", "20.00", volume=5, value="100.00"), "invalid", "Check the units"),
    ]:
        with refusal(code) as caught:
            load_past(ex, past(DAY, "20.00"), row)
        assert caught.value.body["message"].startswith("Row 2: ") and words in caught.value.body["message"]
    with refusal("forbidden"):
        load_past(ex, past(DAY, "20.00"), who="operator")
    assert Result.objects.filter(imported=True).count() == 1


def test_before_any_result_today_is_still_the_exchanges_own(ex):
    with refusal("invalid"):
        load_past(ex, past(MON, "300.00", EUA))
    assert load_past(ex, past("2027-01-31", "300.00", EUA))["count"] == 1
