"""Two-step sign-in takes no password or code that is stale, spent or given alone."""

import re
import time

import pytest

from tests.support.membership import PASSWORD, app_code, is_signed_in, join, shown, sign_in


@pytest.fixture
def user(ex):
    """A user who has just set up an app, in a browser that is still signed in."""
    user = join(ex, "clerk", "holder", "A", language="en")
    user.browser = sign_in(user)[0]
    user.first_code = app_code(shown(user.browser.get("/me/two-step"), "app-key"))
    reply = user.browser.post("/me/two-step", {"current": PASSWORD, "code": user.first_code})
    user.recovery_codes = re.findall("<li><code>(.+?)<", reply.text)
    return user


def signs_in_with(browser, code):
    browser.post("/sign-in/code", {"code": code})
    return is_signed_in(browser)


@pytest.mark.parametrize(("minutes", "signed_in"), [(14, True), (16, False)])
def test_the_code_must_follow_the_password_within_fifteen_minutes(user, monkeypatch, minutes, signed_in):
    browser = sign_in(user)[0]
    wall_clock = time.time
    monkeypatch.setattr(time, "time", lambda: wall_clock() + minutes * 60)
    assert signs_in_with(browser, user.recovery_codes[0]) == signed_in


def test_changing_the_password_ends_a_sign_in_that_waits_for_its_code(user):
    waiting = sign_in(user)[0]
    new = "a wholly different sentence"
    user.browser.post("/me/password", {"current": PASSWORD, "password": new, "again": new})
    assert not signs_in_with(waiting, user.recovery_codes[0])
    assert signs_in_with(sign_in(user, new)[0], user.recovery_codes[0])


def test_the_code_that_set_the_app_up_is_spent(user):
    browser, reply = sign_in(user)
    assert reply.url.startswith("/sign-in/code")
    assert not signs_in_with(browser, user.first_code)


@pytest.mark.parametrize("path", ["/me/two-step/move", "/me/recovery-codes"])
@pytest.mark.parametrize("wrong", ["current", "code"])
def test_a_new_phone_or_new_codes_need_both_the_password_and_a_code(user, path, wrong):
    proof = {"current": PASSWORD, "code": user.recovery_codes[0]} | {wrong: "xxxxxx"}
    assert f'id="id_{wrong}_error"' in user.browser.post(path, proof).text
    assert signs_in_with(sign_in(user)[0], user.recovery_codes[1])
