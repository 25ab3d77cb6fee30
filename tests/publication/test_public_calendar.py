from icalendar import Calendar

from exchange.markets.models import SessionChange
from tests.support.exchange import FRI, MON, THU, TUE, WED, pick, refusal, warsaw
from tests.support.publication import read


def change(market, day, *hours):
    opens, closes = [warsaw(day, time) for time in hours] or [None, None]
    SessionChange.objects.create(market=market, day=day, opens=opens, closes=closes, reason="Works;\nEND:VEVENT")


def events(query):
    return {str(event["uid"]).partition("@")[0]: event for event in Calendar.from_ical(read(query)).walk("VEVENT")}


def test_the_boards_changes_are_marked_everywhere(ex):
    change("RPM", TUE)
    change("RPM", WED, "11:00", "13:30")
    change("RPM", THU, "12:00", "13:30")
    change("RPM", FRI)
    rows = ex.all(None, f"/calendar?market=RPM&until={FRI}")
    assert [pick(row, "date", "change") for row in rows] == [
        (TUE, "called_off"),
        (WED, "added"),
        (THU, "hours_changed"),
    ]
    assert all(words in read("/calendar") for words in ("Called off", "Added", "Hours changed", "RPM: Works"))
    found = events("/calendar.ics?market=RPM")
    assert found[f"{TUE}-RPM"]["status"] == "CANCELLED"
    assert found[f"{THU}-RPM"].start == warsaw(THU, "12:00")
    assert found[f"{THU}-RPM"]["description"] == "Works;\nEND:VEVENT"
    assert ex.all(None, "/market-status")[0]["session"]["opens"] == f"{WED}T11:00:00+01:00"


def test_a_year_keeps_warsaws_hours_and_holidays(ex):
    found = events("/calendar.ics?year=2027")
    assert (found[f"{MON}-OTC"].start.hour, found["2027-07-05-OTC"].start.hour) == (8, 7)
    assert "2027-12-23-RTPM" in found and "2027-12-24-RIF" not in found
    may = read("/calendar/2027/5")
    assert "Public holiday" in may and "Last day of F-OZE_05-27" in may
    assert len(read("/calendar?export=csv").splitlines()) == len(found) + 1
    with refusal("invalid"):
        ex.get(None, "/calendar?until=2030-01-01")


def test_a_suspension_shows_in_the_market_status(ex):
    ex.post("board", "/suspensions", market="RPM", until=f"{TUE}T10:00", reason="A fault")
    assert [row["market"] for row in ex.all(None, "/market-status") if row["suspended"]] == ["RPM", "OTC"]
    assert "RPM is suspended, probably until 2027-02-02 10:00: A fault" in read("/")
