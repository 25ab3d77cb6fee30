import hashlib
import json
import subprocess
from io import BytesIO

from django.db import connection
from django.test.utils import CaptureQueriesContext
from openpyxl import load_workbook

from exchange.publication.operations import announcements
from exchange.rules.calendar import days
from exchange.sequencer.models import Entry
from exchange.sequencer.runner import sequenced
from tests.support.browser import client_for
from tests.support.exchange import EUA, GREEN, MON, THU, TUE, WED, pick, warsaw
from tests.support.publication import cancel_trade, load_past, open_allowances, past, read

PAGES = ["/", "/results", "/indices", "/indices/TGEozea", "/live", f"/live/{EUA}/trades", "/calendar", "/announcements"]


def session(ex, day, *trades):
    ex.at(day, "12:00")
    for quantity, price in trades:
        ex.trade("A", "B", quantity, price)
    ex.at(day, "14:00")


def test_an_empty_exchange_has_every_page(ex):
    for path in [*PAGES, "/announcements.atom"]:
        read(path, "pl")
    assert "No index has been set yet" in read("/")
    assert "Results are published at the close, 2027-02-01 14:00." in read("/results")


def test_the_front_page_gives_the_latest_index_with_its_change_and_volume(ex):
    ex.endow("AB")
    session(ex, TUE, (1000, "27.00"))
    session(ex, THU, (2500, "26.50"))
    session(ex, "2027-02-09")
    front = read("/")
    assert "26.50" in front and "−1.85%" in front and "2.5 MWh" in front and THU in front
    assert "Thursday, 11 February" in front
    (standing,) = (row for row in ex.all(None, "/indices") if row["name"] == "TGEozea")
    assert pick(standing["latest"], "date", "index", "change_percent") == (THU, "26.50", "-1.85")
    assert pick(ex.get(None, f"/results/{WED}/summary"), "previous", "next") == (TUE, THU)
    assert f'rel="prev" href="/results/{TUE}"' in read(f"/results/{WED}")


def test_a_mean_weighs_trades_and_not_rounded_indices(ex):
    ex.endow("AB")
    session(ex, TUE, (1, "10.00"), (1, "10.01"))
    session(ex, THU, (1, "10.00"))
    # The indices 10.01 and 10.00, weighted two to one, would give 10.01.
    assert [row["index"] for row in ex.all(None, "/indices/TGEozea/history?limit=1")] == ["10.01", "10.00"]
    for query, starts in ((f"since={THU}", MON), (f"period=year&until={TUE}", "2027-01-01")):
        (mean,) = ex.all(None, f"/indices/{GREEN}/means?{query}")
        assert pick(mean, "starts", "mean", "volume", "days") == (starts, "10.00", 3, 2)
    (month,) = json.loads(read("/indices/TGEozea?month-export=json"))
    assert pick(month, "month", "mean") == ("2027-02", "10.00")


def test_a_correction_is_marked_and_keeps_what_it_replaced(ex):
    open_allowances(ex)
    ex.at(MON, "12:00")
    ex.trade("A", "B", 10, "301.00", EUA)
    ex.trade("A", "B", 10, "333.00", EUA)
    ex.at(MON, "14:05")
    cancel_trade(ex, 2, "<b>Mistyped</b>")
    versions = [pick(row, "version", "index") for row in ex.all(None, f"/results/{MON}/versions") if row["index"]]
    assert versions == [(1, "317.00"), (2, "301.00")]
    page = read(f"/results/{MON}")
    assert all(text in page for text in ("Corrected", "Superseded", "317.00", "&lt;b&gt;Mistyped"))
    assert "317.00" not in read("/") + read("/indices/TGEeua30")


def test_an_otc_day_shows_nowhere_until_the_next_session_closes(ex):
    ex.endow("AB")
    ex.at(MON, "10:00")
    terms = {"instrument": GREEN, "side": "buy", "quantity": 500, "price": "77.77", "cleared": False}
    deal = ex.post("A", "/otc-deals", counterparty="B", **terms)
    ex.post("B", f"/otc-deals/{deal['id']}/confirm", version=1)
    paths = ["/", "/indices", "/indices/TGEozeaTP", f"/results/{MON}", f"/results/{MON}?export=csv"]
    paths += [f"/api/v1/indices{more}" for more in ("", "/TGEozeaTP/history", "/TGEozeaTP/means")]
    paths += [f"/api/v1/results/{MON}/versions"]
    ex.at(TUE, "13:29:59")
    assert [path for path in paths if "77.77" in read(path)] == []
    ex.at(TUE, "13:30")
    assert [path for path in paths if "77.77" not in read(path)] == []


def test_a_day_downloads_in_three_formats(ex):
    ex.endow("AB")
    session(ex, TUE, (1500, "27.10"))
    assert f"{TUE};TGEozea;PMOZE_A;Sesja;27,10;" in read(f"/results/{TUE}?export=csv", "pl")
    (row,) = (row for row in json.loads(read(f"/results/{TUE}?export=json")) if row["index"])
    assert pick(row, "name", "volume", "volume_unit", "value") == ("TGEozea", "1.500", "MWh", "40.65")
    book = load_workbook(BytesIO(client_for(None).get(f"/results/{TUE}?export=xlsx").getvalue()))
    assert [line[4] for line in book.active.values if line[1] == "TGEozea"] == [27.1]


def test_curves_come_at_the_close_and_the_seed_after_the_last_one(ex):
    ex.endow("AB")
    ex.at(TUE, "10:00")
    ex.buy("A", 100, "27.30")
    ex.buy("A", 50, "26.00")
    ex.sell("B", 100, "26.90")
    address = f"/results/{TUE}/{GREEN}/1"

    def public():
        return [row for row in ex.all(None, f"/results/{TUE}/auctions") if row["instrument"] == GREEN]

    ex.at(TUE, "13:29:59")
    assert public() == [] and client_for(None).get(address).status_code == 404
    ex.at(TUE, "13:30")
    (auction,) = public()
    assert [pick(one, "price", "total") for one in auction["demand"]] == [("27.30", 100), ("26.00", 150)]
    assert [name for name, value in auction["draw"].items() if value is not None] == ["commitment"]
    assert f"seed:{GREEN}:1" not in read(address)
    ex.at(TUE, "14:00")
    (auction,) = public()
    draw, digest = auction["draw"], hashlib.sha256(b"seed:PMOZE_A:1").digest()
    assert pick(draw, "text", "digest", "last_byte") == ("seed:PMOZE_A:1", digest.hex(), digest[-1])
    assert auction["price"] == ("27.30" if digest[-1] % 2 else "26.90")
    printed = subprocess.run(["sh", "-c", draw["command"]], capture_output=True, text=True, check=True).stdout
    assert printed.split()[::2] == [draw["commitment"], draw["digest"]]
    assert draw["command"] in read(address) and address in read(f"/results/{TUE}")


def test_the_journal_head_is_published_and_then_final(ex):
    def head(day=MON):
        return ex.get(None, f"/results/{day}/summary")["journal"]

    assert head() is None and head("2027-01-04") is None
    ex.at(MON, "14:00")
    published = head()
    assert not published["final"] and Entry.objects.get(seq=published["seq"]).kind == "result.set"
    ex.at(MON, "23:59:59")
    ex.deposit("A", "1.00")
    assert head() == published
    last = Entry.objects.latest("seq")
    ex.at(WED)
    assert pick(head(), "seq", "hash", "final") == (last.seq, last.hash, True)
    assert last.hash in read(f"/results/{MON}")


def test_only_a_visitors_page_may_be_shared_and_it_revalidates(ex):
    visitor = client_for(None)
    first = visitor.get("/results")
    assert first["Cache-Control"] == "public, max-age=30" and not first.cookies
    assert {"Cookie", "Accept-Language"} <= set(first["Vary"].split(", "))
    again = visitor.get("/results", headers={"If-None-Match": first["ETag"]})
    assert (again.status_code, again["Cache-Control"]) == (304, first["Cache-Control"])
    ex.at(MON, "14:00")
    assert visitor.get("/results", headers={"If-None-Match": first["ETag"]}).status_code == 200
    download = visitor.get("/results?export=json")
    assert visitor.get("/results?export=json", headers={"If-None-Match": download["ETag"]}).status_code == 304
    member = client_for(ex.user("A"))
    for path in [*PAGES, "/results?export=csv"]:
        own = member.get(path)
        assert "no-store" in own["Cache-Control"] and "public" not in own["Cache-Control"] and "ETag" not in own


def test_bad_addresses_are_refused(ex):
    statuses = {
        404: ["/results/2027-02-30", "/results/0001-01-01", "/indices/none", f"/live/{GREEN}", f"/live/{GREEN}/trades"],
        400: [
            "/results?day=soon",
            "/results?export=pdf",
            "/calendar.ics?market=X",
            "/indices/TGEoze?since=x&export=csv",
        ],
    }
    statuses[404] += ["/calendar/2027/13", "/calendar/1/1", f"/announcements/{10**30}", f"/results/{MON}/X/{10**30}"]
    for status, paths in statuses.items():
        assert {path: client_for(None).get(path).status_code for path in paths} == dict.fromkeys(paths, status)
    assert "cannot end before it starts" in read(f"/indices/TGEoze?since={TUE}&until={MON}")
    assert ex.all(None, f"/indices/TGEoze/history?after={10**30}") == []
    assert client_for(None).get("/results?day=2.02.2027")["Location"] == f"/results/{TUE}"


def test_years_of_history_add_no_query(ex):
    def counts():
        found = {}
        for path in PAGES:
            with CaptureQueriesContext(connection) as queries:
                read(path)
            found[path] = len(queries)
        return found

    ex.endow("AB")
    session(ex, TUE, (1000, "27.00"))
    young = counts()
    old = list(days(warsaw("2022-01-01").date(), warsaw("2027-01-31").date()))[::4]
    load_past(ex, *(past(day, "25.00", code, volume=10) for day in old for code in (GREEN, "PMEF_F")))
    assert counts() == young


def test_announcements_are_listed_searched_and_syndicated(ex):
    with sequenced(ex.user("board")) as turn:
        one = announcements.publish(
            turn, "note", {"en": "Fees", "pl": "Opłaty"}, {"en": "<i>Lower</i>", "pl": "Niższe"}
        )
    assert "&lt;i&gt;Lower" in read(f"/announcements/{one.id}") and "Opłaty" in read("/", "pl")
    assert "Opłaty" in read("/announcements?words=niższe", "pl") and "Fees" not in read("/announcements?words=higher")
    assert "&amp;lt;i&amp;gt;Lower" in read("/announcements.atom")
    assert ex.all(None, f"/announcements?until={MON}")[-1]["title"]["pl"] == "Opłaty"
    assert ex.all(None, f"/announcements?since={TUE}") == []
