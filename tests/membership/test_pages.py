import html
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import resolve

from exchange.members.models import Member
from tests.support.browser import client_for
from tests.support.membership import APPLICATION, LEI, join, page_of, send

LISTS = [
    "/members",
    "/users",
    "/api-keys",
    "/membership/accounts",
    "/membership/applications",
    "/membership/admissions",
]
MARKUP = "<b>Wind</b>"


def populate(ex, code):
    application = APPLICATION | {"name": MARKUP + code, "contact_email": f"{code}@wind.example", "markets": ["RPM"]}
    sent = ex.post("board", "/applications", **application, brokerage_house=True)
    ex.post("board", f"/applications/{sent['id']}/accept", code=code, reason="Seen")
    ex.post("board", "/accounts", member=code, code=f"{code}-1", name=MARKUP)
    join(ex, f"head-{code}", "supervising_broker", code)


@pytest.mark.parametrize("who", ["board", "operator", "registrar", "clearing", "head-N", "clerk"])
def test_every_link_that_a_role_is_offered_opens_and_shows_text_as_text(ex, who):
    populate(ex, "N")
    join(ex, "clerk", "holder", "N")
    ex.post(None, "/applications", **APPLICATION)
    browser, waiting, seen = client_for(ex.user(who), "pl"), ["/me"], {}
    while waiting:
        reply = browser.get(path := waiting.pop())
        assert (reply.status_code, path) == (200, path)
        for link in map(html.unescape, re.findall(r'<a [^>]*href="(/[^"]*)"', "" if "export" in path else reply.text)):
            route = resolve(link.partition("?")[0]) if link != "/" else None
            ours = route and route.func.__module__.startswith(("exchange.membership", "exchange.signin"))
            kind = ours and (route.url_name, route.kwargs.get("code"), "export" in link)
            if ours and route.url_name != "home" and route.kwargs.get("code", "N")[0] == "N" and kind not in seen:
                seen[kind] = link
                waiting.append(link)
        assert "export" in path or MARKUP not in reply.text
    assert len(seen) > 8


def test_lists_make_as_many_queries_however_long_they_are(ex):
    browser, counts = page_of(ex, "board"), []
    for code in "MN":
        populate(ex, code)
        with CaptureQueriesContext(connection) as queries:
            assert {browser.get(path).status_code for path in LISTS} == {200}
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_filters(ex):
    populate(ex, "N")
    ex.post("board", "/members/B/suspend-access", reason="Arrears")
    browser = page_of(ex, "board")
    for query, codes in [
        ("standing=admitted", "ACD"),
        ("standing=suspended", "B"),
        ("standing=register", "N"),
        ("market=RIF", "ABCD"),
        ("search=wind", "N"),
    ]:
        assert "".join(re.findall(r'<tr data-key="(\w+)"', browser.get(f"/members?{query}").text)) == codes
    assert browser.get("/users?member=n&state=invited").text.count("<tr data-key") == 1


def test_the_boards_forms_take_a_firm_to_rif_and_off_it(ex):
    board, why, rif = page_of(ex, "board"), {"reason": "Resolution 7"}, "/members/N/admissions/RIF"
    refused = send(board, "/membership/new-member", code="N", name="Newcomer", nip="123", **why)
    assert 'id="id_nip_error"' in refused.text
    head = {"email": "h@n.example", "name": "H", "role": "supervising_broker", "language": "pl"}
    send(board, "/membership/new-member", code="N", name="Newcomer", **why)
    send(board, "/members/N/change", name="Newcomer", lei=LEI, **why)
    send(board, "/members/N/invite", **head, exam_passed_on="2027-01-15", **why)
    send(page_of(ex, "clearing"), f"{rif}/confirm/clearing", note="Agreement")
    assert "still needs: Legal personality" in send(board, f"{rif}/admit", **why).text
    for item in ("legal_personality", "undertaking", "technical_means", "union_registry"):
        send(board, f"{rif}/confirm/{item}", note="Letter")
    send(board, f"{rif}/admit", **why)
    assert ex.get("board", "/members/N")["markets"] == ["RIF"]
    send(board, "/members/N/suspend-access", **why)
    assert Member.objects.get(code="N").access_suspended
    send(board, f"{rif}/revoke", **why)
    assert "Requirements missing</dt><dd>5" in board.get(rif).text
    user = ex.user("H")
    send(board, f"/users/{user.pk}/change", name="H", role="supervising_broker", licence_number="77", **why)
    send(board, f"/users/{user.pk}/revoke", **why)
    assert (ex.user("H").licence_number, ex.user("H").is_active) == ("77", False)
