"""A command page leads back to where the user came from, but only on this site."""

import pytest

from tests.support.browser import client_for, post_form

pytestmark = pytest.mark.parametrize(
    ("origin", "expected"),
    [
        ("/t/payments?member=A", "/t/payments?member=A"),
        ("http://testserver/t/payments", "http://testserver/t/payments"),
        ("https://elsewhere.example/t/payments", "/home"),
        ("//elsewhere.example/", "/home"),
        ("http://testserver.elsewhere.example/", "/home"),
    ],
)


def test_a_sent_form_returns_only_to_this_site(toolkit, origin, expected):
    reply = post_form(client_for(toolkit.user("A")), "/t/pay", {"amount_grosze": "1", "_back": origin})
    assert (reply.status_code, reply.url) == (303, expected)


def test_the_link_back_leads_only_to_this_site(toolkit, origin, expected):
    page = client_for(toolkit.user("A")).get("/t/pay", headers={"Referer": origin})
    assert f'<a href="{expected}">Go back</a>' in page.text
