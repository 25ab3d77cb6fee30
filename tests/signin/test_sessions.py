import re
from datetime import timedelta

import pytest
import requests
from django.contrib.sessions.models import Session
from django.utils import timezone

from tests.support.browser import client_for
from tests.support.membership import PASSWORD, is_signed_in, join, sign_in

LIVE = {"X-Live-Refresh": "1"}


@pytest.fixture
def user(ex):
    return join(ex, "clerk", "holder", "A", language="en")


def pass_time(browser, minutes):
    session, expires = browser.session, Session.objects.get().expire_date
    for name in ("started_at", "renewed_at"):
        session[name] -= minutes * 60
    session.save()
    Session.objects.update(expire_date=expires - timedelta(minutes=minutes))


def minutes_left():
    return round((Session.objects.get().expire_date - timezone.now()).total_seconds() / 60)


def test_only_a_persons_requests_keep_a_sign_in_alive(user):
    browser = sign_in(user)[0]
    pass_time(browser, 20)
    assert browser.get("/notices", headers=LIVE).status_code == 200
    assert minutes_left() == 10
    browser.get("/notices")
    assert minutes_left() == 30
    pass_time(browser, 30)
    for headers in (LIVE, {"HX-Request": "true"}):
        reply = browser.get("/notices", headers=headers)
        assert (reply["HX-Redirect"].partition("?")[0], reply.content) == ("/sign-in", b"")


def test_a_sign_in_ends_after_sixteen_hours_however_busy(user):
    browser = sign_in(user)[0]
    session = browser.session
    session["started_at"] -= 15 * 3600
    session.save()
    for left in (30, 10):
        pass_time(browser, 20)
        assert is_signed_in(browser)
        assert minutes_left() == left
    browser.post("/me/sign-out-elsewhere")
    pass_time(browser, 20)
    assert not is_signed_in(browser)


@pytest.mark.parametrize(
    ("wanted", "reached"), [("/notices?state=read",) * 2, ("//other.example/", "/home"), ("me", "/home")]
)
def test_signing_in_leads_back_only_to_this_site(user, wanted, reached):
    form = {"email": user.email, "password": PASSWORD}
    assert client_for(None).post("/sign-in", form, query_params={"next": wanted}).url == reached


def test_signing_out_elsewhere(user):
    here, elsewhere = sign_in(user)[0], sign_in(user)[0]
    here.post("/me/sign-out-elsewhere")
    assert (is_signed_in(here), is_signed_in(elsewhere)) == (True, False)


@pytest.mark.parametrize("revoked", ["user", "key"])
def test_revoking_closes_an_open_stream(ex, user, site_url, revoked):
    proof = {"cookies": {"sessionid": sign_in(user)[0].session.session_key}}
    path = f"/users/{user.pk}/revoke"
    if revoked == "key":
        proof = {"headers": {"Authorization": f"Bearer {ex.keys['clerk']}"}}
        path = f"/api-keys/{user.api_keys.get().pk}/revoke"
    with requests.get(f"{site_url}/stream?user={user.pk}", stream=True, timeout=10, **proof) as stream:
        lines = stream.iter_lines(chunk_size=None)
        assert next(lines) == b"event: clock"
        ex.post("A", path)
        heartbeats = (line for line in lines if line == b"event: clock")
        assert None in (next(heartbeats, None), next(heartbeats, None))


def offered(browser):
    return re.findall(r'<button name="user" value="(\d+)"', browser.get("/sign-in").text)


def test_a_demo_offers_each_role_and_a_second_firms_broker(ex, settings):
    join(ex, "broker", "broker", "A", licence_number="1"), join(ex, "owner", "holder", "C")
    settings.DEMO, browser = True, client_for(None)
    names = ["broker", "B", "A", "owner", "board", "operator", "registrar", "clearing", "supervisor"]
    assert offered(browser) == [str(ex.user(name).pk) for name in names]
    assert browser.post("/sign-in/demo", {"user": ex.user("D").pk}).status_code == 404
    browser.post("/sign-in/demo", {"user": ex.user("board").pk})
    assert is_signed_in(browser)


@pytest.mark.parametrize(("venue", "demo"), [("ex", False), ("real_exchange", True)])
def test_nothing_else_offers_one_click(request, settings, venue, demo):
    board, browser = request.getfixturevalue(venue).user("board"), client_for(None)
    settings.DEMO = demo
    assert offered(browser) == []
    assert browser.post("/sign-in/demo", {"user": board.pk}).status_code == 404
    assert not is_signed_in(browser)
