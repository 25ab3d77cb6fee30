import json
from datetime import date
from urllib.request import urlopen

import pytest
from django.utils import translation

from exchange.markets.models import Instrument
from exchange.publication import streams
from exchange.publication.queries import feed
from tests.support.browser import PHONE, assert_accessible, client_for, wait_live
from tests.support.exchange import EUA, GREEN, MAY, MON, TUE, pick, refusal
from tests.support.publication import cancel_trade, open_allowances, read, set_feed


@pytest.fixture
def rif(ex):
    open_allowances(ex)
    ex.at(MON, "12:00")
    return ex


def reports(ex, *names, query=""):
    return [pick(row, *names) for row in ex.all(None, f"/live/{EUA}/trades?limit=1{query}")]


def routes_showing(text):
    paths = ["/", f"/live/{EUA}", f"/live/{EUA}/trades", f"/live/{EUA}/trades?export=csv", f"/results/{MON}"]
    paths += [f"/api/v1/live/{EUA}", f"/api/v1/live/{EUA}/trades"]
    with translation.override("en"):
        shown = {pushed.name: str(pushed.render(EUA)) for pushed in streams.PUBLIC_FEEDS} | {
            path: read(path) for path in paths
        }
    return [route for route, content in shown.items() if text in content]


def test_a_report_has_every_field_and_no_party(rif):
    rif.at(MON, "12:00:01.000250")
    rif.trade("A", "B", 7, "301.50", EUA)
    (report,) = rif.all(None, f"/live/{EUA}/trades")
    assert report == {
        "id": report["id"],
        "trade_code": "KURS202702010000000001",
        "traded_at": "2027-02-01T11:00:01.000250Z",
        "published_at": "2027-02-01T11:00:01.000250Z",
        "instrument": EUA,
        "instrument_code_type": "OTHR",
        "price": "301.50",
        "price_notation": "MONE",
        "price_currency": "PLN",
        "venue": "KURS",
        "quantity": 7,
        "quantity_in_measure": 7,
        "measure": "TOCD",
        "notional_amount": "2110.50",
        "notional_currency": "PLN",
        "allowance_type": "EUAE",
        "cleared": True,
        "cancellation": False,
        "amendment": False,
        "flags": [],
    }
    (downloaded,) = json.loads(read(f"/live/{EUA}/trades?export=json"))
    assert report.keys() - downloaded.keys() == {"id", "cancellation", "amendment"}
    assert routes_showing("member.example") == []


def test_the_operator_names_the_venue(rif, settings):
    settings.VENUE_CODE = "XMPL"
    rif.trade("A", "B", 7, "301.50", EUA)
    (report,) = rif.all(None, f"/live/{EUA}/trades")
    assert (report["venue"], report["trade_code"]) == ("XMPL", "XMPL202702010000000001")


def test_a_contract_is_reported_in_megawatt_hours(ex):
    ex.patch("board", f"/instruments/{MAY}", reference_price="28.00")
    ex.at(TUE, "09:00")
    ex.trade("A", "B", 3, "28.10", MAY)
    (report,) = ex.all(None, f"/live/{MAY}/trades")
    figures = pick(report, "quantity_in_measure", "measure", "notional_amount", "allowance_type")
    assert figures == (3000, "MWh", "84300.00", None)


def test_five_levels_with_volume_and_orders_and_none_of_rpm(rif):
    for price in (299, 299, 298, 297, 296, 295, 294):
        rif.buy("A", 10, f"{price}.00", EUA)
    bids = rif.get(None, f"/live/{EUA}")["book"]["bids"]
    assert len(bids) == 5 and bids[0] == {"price": "299.00", "quantity": 20, "orders": 2}
    with refusal("not_found"):
        rif.get(None, f"/live/{GREEN}/trades")
    assert [pushed.render(GREEN) for pushed in streams.PUBLIC_FEEDS] == [None] * 3


def test_a_cancellation_is_a_further_report(rif):
    rif.trade("A", "B", 1, "301.00", EUA)
    rif.trade("A", "B", 5, "333.00", EUA)
    rif.at(MON, "12:10")
    cancel_trade(rif, 2)
    _first, made, cancelled = reports(rif, "trade_code", "traded_at", "price", "flags", "published_at")
    assert made[:3] == cancelled[:3] and made[3] == []
    assert cancelled[3:] == (["CANC"], "2027-02-01T11:10:00.000000Z")
    assert pick(rif.get(None, f"/live/{EUA}"), "last_price", "max_price", "volume") == ("301.00", "301.00", 1)


def test_a_delay_holds_a_trade_on_every_route_to_the_microsecond(rif):
    rif.trade("A", "B", 1, "301.11", EUA)
    set_feed(rif, "delayed", delay_minutes=15)
    rif.sell("B", 5, "302.22", EUA)
    rif.buy("A", 1, "302.22", EUA)
    rif.at(MON, "12:14:59.999999")
    assert routes_showing("302.22") == [] and reports(rif, "price") == [("301.11",)]
    assert rif.get(None, f"/live/{EUA}")["book"] is None
    rif.at(MON, "12:15")
    assert reports(rif, "price", "published_at")[1] == ("302.22", "2027-02-01T11:15:00.000000Z")
    assert len(routes_showing("302.22")) == 8


def test_a_stop_holds_everything_until_the_board_resumes(rif):
    rif.trade("A", "B", 1, "301.00", EUA)
    set_feed(rif, "delayed", delay_minutes=10)
    rif.trade("A", "B", 1, "302.00", EUA)
    rif.at(MON, "12:05")
    rif.trade("A", "B", 1, "303.00", EUA)
    rif.at(MON, "12:10")
    set_feed(rif, "stopped", expected_until=f"{MON}T13:00")
    cancel_trade(rif, 2)
    rif.at(TUE, "09:00")
    assert reports(rif, "price", query=f"&date={MON}") == [("301.00",), ("302.00",)]
    assert feed.withholds(Instrument.objects.get(code=EUA), date.fromisoformat(MON))
    set_feed(rif, "live")
    times = [time[5:16] for (time,) in reports(rif, "published_at", query=f"&date={MON}")]
    assert times == ["02-01T11:00", "02-01T11:10", "02-02T08:00", "02-02T08:00"]
    stop = next(one for one in rif.all(None, "/announcements") if one["kind"] == "feed_stopped")
    assert "2027-02-01 13:00" in stop["body"]["en"] and "Safety of trading" in stop["body"]["pl"]


def test_a_balancing_is_held_back_with_its_trades(ex):
    ex.patch("board", f"/instruments/{MAY}", reference_price="28.00")
    ex.at(TUE, "09:00")
    ex.trade("A", "B", 1, "30.00", MAY)
    set_feed(ex, "stopped", "RTPM")
    ex.at(TUE, "09:03")
    ex.post("operator", f"/instruments/{MAY}/approve-balancing")
    ex.at(TUE, "14:00")

    def balancings():
        return [row["price"] for row in ex.all(None, f"/results/{TUE}/auctions") if row["instrument"] == MAY]

    assert balancings() == []
    set_feed(ex, "live", "RTPM")
    assert balancings() == ["30.00"]


def test_decisions_that_are_refused(rif):
    for code, mode, terms in [
        ("forbidden", "stopped", {"who": "operator"}),
        ("invalid", "stopped", {"market": "RPM"}),
        ("invalid", "stopped", {"reason": " "}),
        ("invalid", "stopped", {"delay_minutes": 5}),
        ("invalid", "stopped", {"expected_until": f"{MON}T12:00"}),
        ("invalid", "delayed", {}),
        ("wrong_state", "live", {}),
    ]:
        with refusal(code):
            set_feed(rif, mode, **terms)
    assert [row["mode"] for row in rif.all(None, "/public-feeds")] == ["live", "live"]


def test_the_board_stops_the_feed_on_a_page(rif):
    board, form = client_for(rif.user("board")), {"market": "RIF", "mode": "stopped", "reason": "A fault"}
    assert "RIF: the public feed is stopped" in board.post("/public-feed", form).text
    assert feed.restricted() == []
    board.post("/public-feed", form | {"_step": "confirmed", "_token": "token-one"})
    assert "A fault" in read("/live") and "the public feed is stopped" in read("/")


def test_a_program_hears_of_a_trade(rif, site_url):
    with urlopen(f"{site_url}/stream?feeds=reports:{EUA}", timeout=15) as stream:
        pushed = (json.loads(line[6:])["reports"] for line in stream if b'"reports"' in line)
        assert next(pushed) == []
        rif.trade("A", "B", 7, "301.50", EUA)
        assert next(pushed) == rif.all(None, f"/live/{EUA}/trades")


def test_a_visitor_follows_the_market_and_finds_the_index_on_a_phone(rif, visit):
    page = visit(None, "/live", language="pl", size=PHONE)
    wait_live(page)
    rif.buy("A", 5, "299.00", EUA)
    rif.trade("A", "B", 7, "301.50", EUA)
    page.wait_for_selector("#reports >> text=301,50")
    page.wait_for_selector("#levels >> text=299,00")
    assert_accessible(page)
    rif.at(MON, "14:00")
    plain = visit(None, "/", language="pl", size=PHONE, java_script_enabled=False)
    plain.click("a.tile:has-text('TGEeua30')")
    plain.click("a.tile:has-text('Ostatnia wartość')")
    assert "301,50" in plain.inner_text("#table-RIF")


def test_a_stop_governs_the_book_the_band_and_the_settlement_working(ex):
    ex.patch("board", f"/instruments/{MAY}", reference_price="28.00")
    ex.at(TUE, "13:37:11")
    set_feed(ex, "stopped", "RTPM")
    ex.trade("A", "B", 1, "29.00", MAY)
    with refusal("forbidden"):
        ex.get(None, f"/instruments/{MAY}/book")
    assert ex.book(MAY) == [[], []] and ex.get(None, f"/instruments/{EUA}/book")["bids"] == []
    assert [ex.get(who, f"/instruments/{MAY}")["dynamic_band"]["high"] for who in (None, "A")] == ["29.40", "30.45"]
    assert "30.45" not in read("/api/v1/instruments")
    ex.at(TUE, "14:00")
    paths = [f"/futures/prices/{TUE}/{MAY}", f"/api/v1/settlement-prices/{TUE}/{MAY}", "/api/v1/settlement-prices"]
    assert [path for path in paths if "13:37:11" in read(path)] == []
    set_feed(ex, "live", "RTPM")
    assert [path for path in paths if "13:37:11" not in read(path)] == []
