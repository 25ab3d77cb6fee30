"""An edit at or around a step neither loses nor repeats it."""

import pytest

from exchange.markets.models import DaySeed, SessionChange
from tests.support.control import decide, last_notice, runs, set_hours, set_terms, start_balancing, state, told
from tests.support.exchange import EUA, GREEN, MAY, MON, NOV, THU, TUE, WED, WHITE, Exchange, refusal
from tests.support.supervision import journalled


@pytest.fixture
def crossed(database):
    """Tuesday at 10:00, with a book that the auction will uncross."""
    ex = Exchange(TUE, "10:00", members="AB")
    ex.endow("AB")
    ex.trade("A", "B", 10, "30.00")
    return ex


def auctions():
    return [entry.at.strftime("%H:%M UTC") for entry in journalled("book.called") if entry.instrument == GREEN]


def test_a_delay_a_second_before_the_auction_moves_it(crossed):
    ex = crossed
    ex.at(TUE, "10:59:59")
    set_hours(ex, TUE, "RPM", opens="11:30")
    assert "11:30\N{EN DASH}13:30" in last_notice("session_changed")
    ex.at(TUE, "11:29:59")
    assert (state(ex, GREEN)["phase"], ex.trades()) == ("pre_auction", [])
    ex.at(TUE, "16:00")
    assert auctions() == ["10:30 UTC"]
    assert runs("change_phase", "RPM", TUE) == ["11:30:00", "11:31:00", "13:30:00"]


def test_a_session_that_has_opened_keeps_its_opening(crossed):
    ex = crossed
    ex.at(TUE, "11:00")
    with refusal("wrong_state"):
        set_hours(ex, TUE, "RPM", opens="11:30")
    with refusal("wrong_state"):
        decide(ex, TUE, "RPM", "call-off")
    set_hours(ex, TUE, "RPM", closes="12:00")
    ex.at(TUE, "16:00")
    assert (auctions(), runs("publish_results", "RPM", TUE)) == (["10:00 UTC"], ["12:00:00"])


def test_an_opening_moves_up_to_this_instant_and_no_earlier(crossed):
    ex = crossed
    with refusal("invalid"):
        set_hours(ex, TUE, "RPM", opens="09:59")
    set_hours(ex, TUE, "RPM", opens="10:00")
    assert state(ex, GREEN)["phase"] == "auction"
    ex.at(TUE, "16:00")
    assert auctions() == ["09:00 UTC"]


def test_a_close_moves_until_its_last_instant(crossed):
    ex = crossed
    ex.at(TUE, "13:29:59")
    order = ex.buy("A", 1, "20.00", validity="day")
    with refusal("invalid"):
        set_hours(ex, TUE, "RPM", closes="13:29")
    set_hours(ex, TUE, "RPM", closes="14:15")
    ex.at(TUE, "14:14:59")
    assert (ex.fresh(order)["status"], ex.result(TUE), runs("reveal_seed", "", TUE)) == ("open", None, [])
    ex.at(TUE, "14:15")
    for change in (lambda: set_hours(ex, TUE, "RPM", closes="14:20"), lambda: decide(ex, TUE, "RPM", "restore")):
        with refusal("wrong_state"):
            change()
    assert ex.fresh(order)["status"] == "expired"
    assert runs("publish_results", "RPM", TUE) == runs("reveal_seed", "", TUE) == ["14:15:00"]


@pytest.mark.parametrize("at", ["11:00:00", "11:00:30", "11:01:00", "13:29:59"])
def test_ending_early_closes_and_publishes_once(crossed, at):
    ex = crossed
    order = ex.buy("A", 1, "20.00", validity="day")
    ex.at(TUE, at)
    decide(ex, TUE, "RPM", "end")
    assert (ex.result(TUE)["index"], ex.fresh(order)["status"]) == ("30.00", "expired")
    with refusal("wrong_state"):
        decide(ex, TUE, "RPM", "end")
    ex.at(TUE, "16:00")
    assert (auctions(), runs("publish_results", "RPM", TUE)) == (["10:00 UTC"], [at])
    assert (state(ex, GREEN)["phase"], ex.trades("status")) == ("closed", [("settled",)])


def test_ending_early_closes_a_balancing(ex):
    start_balancing(ex)
    set_terms(ex, MAY, dynamic_band_percent="8")
    ex.at(TUE, "09:01")
    decide(ex, TUE, "RTPM", "end")
    assert (state(ex, MAY)["phase"], ex.trades("kind")) == ("closed", [("balancing",)])


def test_calling_off_and_restoring_a_second_before_the_auction(crossed):
    ex = crossed
    order = ex.buy("A", 1, "20.00", validity="day")
    ex.at(TUE, "10:59:59")
    with refusal("wrong_state"):
        decide(ex, TUE, "RPM", "end")
    decide(ex, TUE, "RPM", "call-off")
    assert (ex.get(None, f"/calendar/{TUE}")["sessions"], ex.fresh(order)["status"]) == (["RIF", "RTPM"], "expired")
    decide(ex, TUE, "RPM", "restore")
    ex.at(TUE, "16:00")
    assert (auctions(), runs("publish_results", "RPM", TUE)) == (["10:00 UTC"], ["13:30:00"])
    assert not SessionChange.objects.exists()


def test_a_session_called_off_has_no_auction_and_no_results(crossed):
    ex = crossed
    decide(ex, TUE, "RPM", "call-off")
    ex.at(TUE, "16:00")
    assert (auctions(), ex.result(TUE)) == ([], None)
    ex.at(THU, "11:00")
    assert ex.trades("kind") == [("auction",)]


def test_calling_off_the_last_session_reveals_the_seed(crossed):
    ex = crossed
    set_hours(ex, TUE, "RIF", opens="14:10", closes="14:30")
    ex.at(TUE, "14:05")
    decide(ex, TUE, "RIF", "call-off")
    assert runs("reveal_seed", "", TUE) == ["14:05:00"]


def test_a_session_is_added_today_only_while_the_seed_is_secret(ex):
    ex.at(MON, "13:59:59")
    set_hours(ex, MON, "RTPM", opens="14:00", closes="14:10")
    ex.at(MON, "14:09:59")
    assert (state(ex, MAY)["phase"], DaySeed.objects.get(day=MON).revealed_at) == ("continuous", None)
    ex.at(MON, "14:10")
    with refusal("wrong_state"):
        set_hours(ex, MON, "RPM", opens="14:15", closes="14:30")
    assert runs("reveal_seed", "", MON) == runs("publish_results", "RTPM", MON) == ["14:10:00"]


def test_a_session_on_a_saturday_gets_a_seed_and_opens(database):
    ex = Exchange("2027-02-05", "16:00", members="A")
    assert set_hours(ex, "2027-02-06", "RPM")["opens"] == "2027-02-06T11:00:00+01:00"
    assert state(ex, GREEN)["phase"] == "pre_auction"
    ex.at("2027-02-06", "13:30")
    assert auctions() == ["10:00 UTC"]
    assert DaySeed.objects.get(day="2027-02-06").public_seed == "seed"


def test_impossible_hours_are_refused(ex):
    for code, day, market, hours in [
        ("wrong_state", "2027-01-29", "RIF", {"opens": "12:00"}),
        ("wrong_state", TUE, "RIF", {}),
        ("invalid", "2033-01-04", "RIF", {"opens": "12:00"}),
        ("invalid", TUE, "RIF", {"opens": "05:59"}),
        ("invalid", TUE, "RIF", {"opens": "13:56"}),
        ("invalid", TUE, "RIF", {"closes": "14:31"}),
        ("invalid", WED, "OTC", {"closes": "14:31"}),
        ("invalid", TUE, "RIF", {"closes": "noon"}),
        ("not_found", TUE, "GAS", {"closes": "12:00"}),
    ]:
        with refusal(code):
            set_hours(ex, day, market, **hours)
    assert ex.all(None, "/session-changes") == []


@pytest.mark.parametrize("closes", ["12:00", "14:30", None])
def test_otc_deals_are_taken_once_at_the_days_own_close(ex, closes):
    ex.endow("AB")
    ex.at(MON, "11:59:59")
    terms = {"instrument": GREEN, "side": "buy", "quantity": 10, "price": "30.00", "cleared": True}
    deal = ex.post("A", "/otc-deals", **terms, counterparty="OTC-B")
    ex.post("B", f"/otc-deals/{deal['id']}/confirm", version=1)
    if closes:
        set_hours(ex, MON, "OTC", closes=closes)
    else:
        decide(ex, MON, "OTC", "end")
    ex.at(TUE, "13:30")
    assert ex.trades("kind", "status") == [("otc_cleared", "settled")]
    assert ex.all("operator", "/trades")[0]["at"].startswith(f"{MON}T{closes or '11:59'}")
    assert ex.result(MON, segment="otc")["index"] == "30.00"


def test_a_restricted_session_trades_only_the_named_instruments(crossed):
    ex = crossed
    for kept in ([], [EUA]):
        with refusal("invalid"):
            decide(ex, TUE, "RPM", "restrict", instruments=kept)
    with refusal("wrong_state"):
        decide(ex, THU, "RPM", "restrict", instruments=[WHITE])
    decide(ex, TUE, "RPM", "restrict", instruments=[WHITE])
    assert [state(ex, code)["suspended"] for code in (GREEN, WHITE)] == [True, False]
    ex.at(TUE, "13:30")
    assert (ex.trades(), state(ex, GREEN)["suspended"]) == ([], False)


def series(ex):
    return [series["code"] for series in ex.all(None, "/instruments?market=RTPM")]


def test_an_expiry_follows_its_session(database):
    ex = Exchange("2027-05-18", "09:00", members="A")
    decide(ex, "2027-05-20", "RTPM", "call-off")
    assert f"The last day of {MAY} is now 2027-05-18." in last_notice("session_changed")
    assert series(ex)[0] == MAY
    decide(ex, "2027-05-20", "RTPM", "restore")
    assert state(ex, MAY)["last_day"] == "2027-05-20"


def test_a_series_expires_at_once_when_its_last_session_is_called_off(database):
    ex = Exchange("2027-05-18", "09:00", members="AB")
    set_terms(ex, MAY, reference_price="100.00")
    ex.certify("B", 1_000_000)
    ex.trade("A", "B", 1, "100.00", MAY)
    order = ex.buy("A", 1, "99.00", MAY)
    ex.at("2027-05-20", "07:59:59")
    decide(ex, "2027-05-20", "RTPM", "call-off")
    assert (ex.fresh(order)["status"], state(ex, MAY)["last_day"]) == ("expired", "2027-05-18")
    decide(ex, "2027-05-20", "RTPM", "restore")
    assert series(ex) == [NOV, "F-OZE_05-28", "F-OZE_11-28", "F-OZE_05-29"]
    ex.at("2027-05-20", "15:00")
    assert ex.trades("kind", "quantity")[1:] == [("delivery", 1_000_000)]


def test_next_years_calendar_is_published_once_in_december(database):
    ex = Exchange("2027-11-30", "16:00", members="A")
    ex.at("2027-12-03")
    assert ex.all(None, "/published-calendars") == [{"year": 2028, "at": "2027-12-01T00:00:00+01:00"}]
    assert told("calendar_published") == ["A", "clearing", "supervisor"]
    for code, year in (("duplicate", 2028), ("invalid", 2029)):
        with refusal(code):
            ex.post("board", "/published-calendars", year=year)
    ex.post("board", "/published-calendars", year=2027)
    assert "RIF 253" in last_notice("calendar_published")
