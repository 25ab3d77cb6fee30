import re

import pytest
from django_otp.plugins.otp_static.models import StaticToken

from exchange.signin.operations import factors
from tests.support.browser import client_for
from tests.support.exchange import refusal
from tests.support.membership import PASSWORD, app_code, is_signed_in, join, shown, sign_in


@pytest.fixture(autouse=True)
def no_pause_after_a_wrong_code(settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = settings.OTP_STATIC_THROTTLE_FACTOR = 0


def set_up(browser, path="/me/two-step"):
    """Returns the app's key and the recovery codes."""
    key = shown(browser.get(path), "app-key")
    reply = browser.post(path, {"current": PASSWORD, "code": app_code(key)})
    return key, re.findall("<li><code>(.+?)<", reply.text)


def with_code(user, code):
    browser = sign_in(user)[0]
    browser.post("/sign-in/code", {"code": code})
    return is_signed_in(browser)


@pytest.fixture
def user(ex):
    user = join(ex, "clerk", "holder", "A", language="en")
    user.browser = sign_in(user)[0]
    user.key, user.codes = set_up(user.browser)
    return user


def test_the_password_alone_opens_nothing_and_each_code_works_once(user):
    browser, reply = sign_in(user)
    assert reply.url.startswith("/sign-in/code") and not is_signed_in(browser)
    assert browser.get("/sign-in/set-up").url.startswith("/sign-in?")
    assert client_for(None).post("/sign-in/code", {"code": user.codes[0]}).url.startswith("/sign-in?")
    following = app_code(user.key, 1)
    assert [with_code(user, following) for _time in range(2)] == [True, False]
    assert [with_code(user, user.codes[0].upper()) for _time in range(2)] == [True, False]
    assert len(user.codes) == StaticToken.objects.count() + 1 == 10
    assert factors.plain(user.codes[1]) not in str(list(StaticToken.objects.values()))


def test_wrong_codes_lock_out_even_with_the_right_password_in_between(user):
    assert not any(with_code(user, "x" * 6) for _time in range(5))
    assert not with_code(user, user.codes[0])


def test_a_wrong_code_makes_the_next_try_wait(user, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 60
    assert not with_code(user, "x" * 6)
    assert not with_code(user, app_code(user.key, 1))


def test_changes_need_both_factors(user):
    browser, proof = user.browser, {"current": PASSWORD}
    assert 'id="id_code_error"' in browser.post("/me/two-step/off", proof | {"code": "x"}).text
    assert 'id="id_current_error"' in browser.post("/me/two-step/off", {"current": "x", "code": user.codes[0]}).text
    renewed = re.findall("<li><code>(.+?)<", browser.post("/me/recovery-codes", proof | {"code": user.codes[0]}).text)
    assert not with_code(user, user.codes[1])
    browser.post("/me/two-step/off", proof | {"code": renewed[0]})
    assert is_signed_in(sign_in(user)[0])


def test_moving_to_another_phone(user):
    step = user.browser.post("/me/two-step/move", {"current": PASSWORD, "code": user.codes[0]}).url
    key, _codes = set_up(user.browser, step)
    assert is_signed_in(user.browser)
    assert [with_code(user, app_code(app_key, 1)) for app_key in (user.key, key)] == [False, True]


def test_a_manager_resets_a_lost_phone(ex, user):
    assert not ex.post("A", f"/users/{user.pk}/reset-second-factor")["second_factor"]
    assert not is_signed_in(user.browser)
    assert is_signed_in(sign_in(user)[0])


def test_staff_of_a_real_exchange_must_set_it_up_and_keep_it(real_exchange):
    chair = join(real_exchange, "chair", "board", language="en")
    browser, reply = sign_in(chair)
    assert not is_signed_in(browser)
    assert 'id="id_code_error"' in browser.post(reply.url, {"code": "x"}).text
    _key, codes = set_up(browser, reply.url)
    assert is_signed_in(browser)
    assert "must use" in browser.post("/me/two-step/off", {"current": PASSWORD, "code": codes[0]}).text
    with refusal("forbidden"):
        real_exchange.post("chair", f"/users/{chair.pk}/reset-second-factor", reason="Own")
    assert is_signed_in(sign_in(join(real_exchange, "clerk", "holder", "A"))[0])


def test_staff_of_a_sandbox_need_none(ex):
    assert is_signed_in(sign_in(join(ex, "chair", "board"))[0])
