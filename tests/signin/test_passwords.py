from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F

from exchange.members import mail
from exchange.signin.models import PasswordLink
from tests.support.browser import client_for
from tests.support.membership import PASSWORD, is_signed_in, join, sign_in

NEW = "a wholly different sentence"


@pytest.fixture
def user(ex):
    return join(ex, "clerk", "holder", "A", language="en")


def mailed_link(mailoutbox):
    mailoutbox.clear()
    mail.send_due()
    return next(line for letter in mailoutbox for line in letter.body.split() if "/password/" in line)


def choose(link, password=NEW, again=None):
    return client_for(None).post(link, {"password": password, "again": again or password}, follow=True)


def age(**time):
    PasswordLink.objects.update(
        made_at=F("made_at") - timedelta(**time), expires_at=F("expires_at") - timedelta(**time)
    )


def ask_for_reset(email):
    return client_for(None).post("/password", {"email": email}, follow=True)


def test_an_invitation_is_mailed_checks_the_password_and_works_once(ex, mailoutbox):
    invited = ex.post("A", "/users", email="new@a.example", name="New", role="holder")
    link = mailed_link(mailoutbox)
    assert (link, mailoutbox[0].to) == (invited["invitation_link"], ["new@a.example"])
    assert "Zaproszenie" in mailoutbox[0].subject
    assert "too short" in choose(link, "short").text
    assert "differ" in choose(link, again="another long password").text
    assert "is saved" in choose(link).text
    assert choose(link, PASSWORD).status_code == 404
    assert "has been used" in client_for(None).get(link, follow=True).text
    assert is_signed_in(sign_in(ex.user("New"), NEW)[0])


@pytest.mark.parametrize("ending", ["invite", "revoke", "time"])
def test_an_invitation_ends(ex, ending):
    invited = ex.post("A", "/users", email="new@a.example", name="New", role="holder")
    age(days=7, minutes=-1)
    assert client_for(None).get(invited["invitation_link"]).status_code == 200
    if ending == "time":
        age(minutes=1)
    else:
        ex.post("A", f"/users/{invited['user']['id']}/{ending}")
    assert choose(invited["invitation_link"]).status_code == 404


def test_a_reset_tells_nobody_which_addresses_exist_and_signs_out_everywhere(ex, user, mailoutbox):
    browser = sign_in(user)[0]
    known, unknown = ask_for_reset(user.email.upper()), ask_for_reset("nobody@firm.example")
    assert known.redirect_chain == unknown.redirect_chain
    assert all("If this is a user" in reply.text for reply in (known, unknown))
    ask_for_reset(user.email)
    link = mailed_link(mailoutbox)
    assert len(mailoutbox) == 1
    assert "/password/" not in str(ex.all("clerk", "/notices")), "a key must not lead to the password"
    choose(link)
    assert [is_signed_in(client) for client in (browser, sign_in(user)[0], sign_in(user, NEW)[0])] == [
        False,
        False,
        True,
    ]


def test_a_reset_link_lasts_an_hour(user, mailoutbox):
    ask_for_reset(user.email)
    age(minutes=60)
    assert choose(mailed_link(mailoutbox)).status_code == 404


def test_changing_the_password_needs_the_present_one_and_keeps_only_this_browser(user):
    here, elsewhere = sign_in(user)[0], sign_in(user)[0]
    form = {"password": NEW, "again": NEW}
    assert 'id="id_current_error"' in here.post("/me/password", form | {"current": "a wrong guess"}).text
    stored = str(list(AccessAttempt.objects.values()))
    assert "failures_since_start" in stored
    assert "wrong guess" not in stored and NEW not in stored
    here.post("/me/password", form | {"current": PASSWORD})
    assert [is_signed_in(client) for client in (here, elsewhere, sign_in(user, NEW)[0])] == [True, False, True]


def fail(user, times, **meta):
    return [sign_in(user, "wrong", **meta)[1].status_code for _time in range(times)]


def test_five_failures_lock_one_address_out_for_a_quarter_of_an_hour(user):
    assert fail(user, 5) == [200, 200, 200, 200, 429]
    browser, reply = sign_in(user)
    assert "Try again in 15 minutes" in reply.text and not is_signed_in(browser)
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=15))
    assert is_signed_in(sign_in(user)[0])
    fail(user, 5)
    assert is_signed_in(sign_in(user, REMOTE_ADDR="192.0.2.9")[0])


def test_failures_from_many_addresses_add_up_until_a_manager_unlocks(ex, user, settings):
    settings.FAILURES_FROM_ANYWHERE = 3
    for host in range(3):
        fail(user, 1, REMOTE_ADDR=f"192.0.2.{host}")
    assert sign_in(user)[1].status_code == 429
    ex.post("A", f"/users/{user.pk}/unlock")
    assert is_signed_in(sign_in(user)[0])


def test_an_unknown_address_is_locked_out_alike(user):
    user.email = "nobody@firm.example"
    assert fail(user, 5) == [200, 200, 200, 200, 429]
