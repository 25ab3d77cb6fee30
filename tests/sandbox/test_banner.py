import re

import pytest

from exchange.sequencer import clock
from tests.support.browser import PHONE, assert_accessible, client_for
from tests.support.exchange import MON, TUE, WED, warsaw

HERE = {"Origin": "http://testserver"}


def offered(browser):
    return re.search(r'name="to" value="(\d+)">Jump to: ([^<]+)<', browser.get("/banners").text).groups()


def test_a_visitor_jumps_from_event_to_event(ex, settings):
    settings.DEMO, browser, seen = True, client_for(None, enforce_csrf_checks=True), []
    while clock.now() < warsaw(WED, "09:30"):
        to, label = offered(browser)
        seen.append(label)
        assert browser.post("/demo/jump", {"to": to}, headers=HERE).status_code == 303
        assert clock.now().timestamp() == int(to)
    assert seen == [
        "OTC hours, 09:30",
        "allowance session, 11:00",
        "acceptance of OTC deals, 13:30",
        "close of the RIF session, 14:00",
        "clearing, 15:00",
        "futures session, Tue 08:00",
        "last orders for the auction, 10:56",
        "auction, 11:00",
        "continuous trading, 11:01",
        "balancing in futures, 11:03",
        "close of the RPM session, 13:30",
        "close and settlement prices, 14:00",
        "clearing, 15:00",
        "OTC hours, Wed 09:30",
    ]


def test_a_second_click_and_another_site_move_nothing(ex, settings):
    settings.DEMO, browser = True, client_for(None)
    to, _label = offered(browser)
    for headers in ({}, {"Origin": "https://elsewhere.example"}):
        assert browser.post("/demo/jump", {"to": to}, headers=headers).status_code == 403
    assert clock.now() == warsaw(MON, "06:00")
    for _click in range(2):
        reply = browser.post("/demo/jump", {"to": to}, headers=HERE | {"Referer": "https://elsewhere.example/"})
        assert (reply.url, clock.now()) == ("/", warsaw(MON, "09:30"))


def test_the_banner_leaves_public_pages_cacheable(ex, settings):
    settings.DEMO = True
    reply = client_for(None).get("/")
    assert "Jump to:" in reply.text
    assert "public" in reply["Cache-Control"]


@pytest.mark.parametrize(("venue", "demo"), [("ex", False), ("real_exchange", True)])
def test_nothing_else_has_the_banner_or_the_jump(request, settings, venue, demo):
    request.getfixturevalue(venue)
    settings.DEMO, browser = demo, client_for(None)
    assert "Jump to:" not in browser.get("/banners").text
    assert browser.post("/demo/jump", headers=HERE).status_code == 404


def test_the_jump_works_from_a_cached_page_on_a_phone(ex, settings, visit):
    settings.DEMO = True
    ex.at(TUE, "10:57")
    page = visit(None, "/", language="pl", size=PHONE)
    page.get_by_role("button", name="Przeskocz: kurs jednolity, 11:00").click()
    page.get_by_role("button", name="Przeskocz: notowania ciągłe, 11:01").wait_for()
    assert clock.now() == warsaw(TUE, "11:00")
    assert_accessible(page)
