"""Every route, as every role, as another member's users and as nobody. The table is tests/support/routes.txt."""

import io
import json
import re
import zlib
from copy import deepcopy
from html import unescape
from zipfile import ZipFile

import pytest
from django.template import Template
from django.test import Client
from django.urls import get_resolver, resolve
from pypdf import PdfReader

from exchange.sequencer import heartbeat
from exchange.site import front
from exchange.web import navigation
from exchange.web.api.views import no_such_endpoint
from tests.support.browser import client_for
from tests.support.commands import body_for, form_for
from tests.support.everything import FIRST, SECOND, THIRD
from tests.support.routes import API, CALLERS, INSIDERS, OUTSIDERS, ROUTES
from tests.support.trial import undone

# All that a refusal may write: the journal's note of it, and the reply to its idempotency key.
REFUSALS_TABLES = {"markets_entry", "markets_venue", "markets_receipt"}
# These are meant to name a member to strangers: market makers, those consulted, and a document's holder.
NAMING = re.compile(r"/(market-makers|consulted-members|announcements|verify/|verifications/)")
# The front page and the inbox repeat those announcements.
ANNOUNCED = re.compile(f"may consult: {FIRST}|{FIRST} becomes a market maker")
# Lists for members that are the same for all of them.
SHARED = re.compile(r"/(settings|market-settings|otc.totals|tape|position-limits$)")
# The first member is admitted everywhere, and is short in no series that is still to be delivered.
EMPTY = {f"{API}/admission-requests", f"{API}/delivery-obligations"}
# The supervisor's only commands concern its own sign-in, or are any visitor's.
OWN_AFFAIRS = re.compile(r"(/api/v1)?/(me|notices|api-keys|sign-in|sign-out|password|apply|applications)(/|$)")


def served():
    """Every route and method of the site."""

    def walk(patterns, prefix):
        for one in patterns:
            if hasattr(one, "url_patterns"):
                yield from walk(one.url_patterns, prefix + str(one.pattern))
            elif one.callback is not no_such_endpoint:
                view = getattr(one.callback, "view_class", None)
                methods = [name for name in ("get", "post", "put", "patch", "delete") if hasattr(view, name)]
                yield from ((method.upper(), prefix + str(one.pattern)) for method in methods or ["get"])

    return {*walk(get_resolver().url_patterns, ""), *(("GET", path) for path in front._PROBES)}


def test_the_table_lists_every_route(everything):
    objects = everything.objects_of(FIRST)
    paths = [(route.method, route.url(objects).partition("?")[0]) for route in ROUTES]
    assert {(method, path if path in front._PROBES else resolve(path).route) for method, path in paths} == served()


def test_the_supervisor_has_no_command_but_for_its_own_affairs():
    commands = [route.template for route in ROUTES if route.method != "GET" and route.admits("supervisor")]
    assert [template for template in commands if not OWN_AFFAIRS.match(template)] == []


def text_of(response):
    content = response.getvalue()
    if content.startswith(b"%PDF"):
        return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    if content.startswith(b"PK"):
        workbook = ZipFile(io.BytesIO(content))
        return " ".join(workbook.read(name).decode() for name in workbook.namelist())
    return content.decode()


class Caller:
    """Sends requests that are undone afterwards, and collects what is wrong with the replies."""

    def __init__(self, exchange, who, keys=None):
        self.who, self.objects, self.faults = who, exchange.objects_of(who), []
        self._client = client_for(who and exchange.user(who), raise_request_exception=False)
        self._cookies = self._client.cookies
        self._key = {"Authorization": f"Bearer {(keys or exchange.keys)[who]}"} if who else {}

    def send(self, method, url, data=None):
        self._client.cookies = deepcopy(self._cookies)
        options = {"headers": self._key} if url.startswith(API) else {}
        if url.startswith(API) and method != "GET" and "file" not in data:
            options["content_type"] = "application/json"
        with undone() as written:
            response = getattr(self._client, method.lower())(url, data, **options)
            response.words = text_of(response)
        response.written = written
        self.expect(response.status_code < 500, response, "fails")
        if method == "GET" and not url.startswith(("/notices/", "/me/two-step")):
            self.expect(not written, response, f"writes {written}")
        if response.status_code < 400 and (self.who is None or self.who in OUTSIDERS) and not NAMING.search(url):
            # What the caller itself sent comes back in the page's form and links.
            echoed = f'(=|%3D|value="|Select a valid choice. ){FIRST}'
            words = re.sub(echoed, "", response.words) if FIRST in url else response.words
            words = ANNOUNCED.sub("", words).upper()
            for code in (FIRST, SECOND) if self.who else (FIRST, SECOND, THIRD):
                told = code in words and code not in repr(data)
                self.expect(not told, response, f"names {code} after {words.partition(code)[0][-80:]!r}")
        return response

    def expect(self, holds, response, fault):
        if not holds:
            asked = response.wsgi_request
            self.faults.append(f"{asked.method} {asked.get_full_path()} ({response.status_code}) {fault}")

    def expect_refusal(self, response):
        if self.who:
            refused = response.status_code in (401, 403, 404)
        else:
            refused = response.status_code in (401, 404) or response.get("Location", "").startswith("/sign-in?")
        self.expect(refused, response, "is not refused")
        self.expect(response.written <= REFUSALS_TABLES, response, f"is refused, but writes {response.written}")
        if self.who in OUTSIDERS and FIRST not in response.wsgi_request.get_full_path():
            self.expect(FIRST not in response.words, response, "names the owner in its refusal")

    def expect_service(self, response, route):
        if route.in_api:
            # The market's rules may refuse a command. Another member's is sent with the first member's details.
            refusable = {409} if route.method != "GET" else set()
            refusable |= {400, 404} if self.who in OUTSIDERS and route.method != "GET" else set()
            served = response.status_code < 300 or response.status_code in refusable
        else:
            turned_away = response.get("Location", "").startswith("/sign-in?") and "/sign-in/" not in route.template
            served = response.status_code < 400 and not turned_away
        self.expect(served, response, f"is not served: {response.words[:200] if route.in_api else ''}")


def downloads(response):
    """The exports and documents that a page offers of itself."""
    links = {
        unescape(link) for link in re.findall(r'href="([^"]*[?&;][\w-]*(?:export|format|file)=[^"]*)"', response.words)
    }
    path = response.wsgi_request.path
    return sorted(path + link if link[0] == "?" else link for link in links if link.partition("?")[0] in ("", path))


def routes_for(who, *, in_api):
    """What a role is refused outright, or given like any visitor, is tried once: as the first member's user."""
    routes = [route for route in ROUTES if route.in_api == in_api]
    if who in OUTSIDERS:
        return [one for one in routes if CALLERS[who] in one.roles and (who == THIRD or not one.admits(None))]
    return routes


@pytest.fixture(autouse=True)
def without_recording_templates(monkeypatch):
    """The test client would copy the context of every template, which nothing here reads."""
    monkeypatch.setattr(Template, "_render", lambda template, context: template.nodelist.render(context))


@pytest.fixture(scope="module")
def offered(everything):
    """A route's page as it is shown to someone who may have it."""
    callers, pages = {}, {}

    def page(route):
        if route.template not in pages:
            who = next((who for who in CALLERS if route.admits(who)), None)
            caller = callers[who] = callers.get(who) or Caller(everything, who)
            pages[route.template] = caller.send("GET", route.url(caller.objects))
        return pages[route.template]

    return page


@pytest.mark.parametrize("who", CALLERS)
def test_pages(everything, offered, who, monkeypatch):
    caller = Caller(everything, who)
    for route in routes_for(who, in_api=False):
        url = route.url(caller.objects)
        if url == "/readyz":
            heartbeat.record()
        form = form_for(offered(route).words) if route.method == "POST" else None
        turn = list(CALLERS).index(who) + zlib.crc32(url.encode())
        if not route.admits(who):
            # Those who are refused a page ask by turns for it and for its exports.
            links = [url, *([] if form else downloads(offered(route)))]
            with monkeypatch.context() as patch:
                # The menus around a refusal are most of its cost, and every page that is served has them.
                patch.setattr(navigation, "menu_items_for", lambda user: [])
                caller.expect_refusal(caller.send(route.method, links[turn % len(links)], form))
            continue
        response = caller.send(route.method, url, form)
        caller.expect_service(response, route)
        # The formats share their rows, so each caller takes every third.
        links = downloads(response) if route.method == "GET" else []
        for link in links[turn % min(3, len(links) or 1) :: 3]:
            download = caller.send("GET", link)
            caller.expect(download.has_header("Content-Disposition"), download, "is no download")
    assert not caller.faults, "\n".join(caller.faults)


@pytest.mark.parametrize("who", CALLERS)
def test_calls(everything, who):
    caller = Caller(everything, who)
    for route in routes_for(who, in_api=True):
        url = route.url(caller.objects)
        body = None if route.method == "GET" else body_for(route.method, url, caller.objects, who)
        response = caller.send(route.method, url, body)
        if route.admits(who):
            caller.expect_service(response, route)
        else:
            caller.expect_refusal(response)
    assert not caller.faults, "\n".join(caller.faults)


def test_a_read_only_key_reads_what_its_user_may_and_makes_no_command(everything):
    for who in [*INSIDERS, "board", "operator", "registrar", "clearing", "supervisor"]:
        caller = Caller(everything, who, everything.read_only_keys)
        for route in (route for route in ROUTES if route.in_api and route.admits(who)):
            url = route.url(caller.objects)
            if route.method != "GET":
                response = caller.send(route.method, url, body_for(route.method, url, caller.objects, who))
                caller.expect(response.status_code == 403 and not response.written, response, "takes a read-only key")
            elif who == next(one for one in list(CALLERS)[1:] if route.admits(one)):
                caller.expect_service(caller.send("GET", url), route)
        assert not caller.faults, "\n".join(caller.faults)


def rows_of(response):
    # A filter that is refused gives the page with its error in place of the download.
    served = response.status_code == 200 and "html" not in response["Content-Type"]
    found = json.loads(response.words) if served else []
    return {json.dumps(row) for row in (found.get("results", [found]) if isinstance(found, dict) else found)}


def test_another_member_gets_no_row_of_the_firsts_lists_whatever_filter_it_sets(everything, offered):
    owner, stranger = Caller(everything, FIRST), Caller(everything, THIRD)
    strangers_subjects = {notice.subjects["en"] for notice in everything.user(THIRD).notices.all()}
    for route in ROUTES:
        if route.method != "GET" or not route.admits(THIRD) or route.admits(None) or SHARED.search(route.template):
            continue
        url = route.url(stranger.objects)
        if route.in_api:
            call = resolve(url).func.view_class.endpoints["GET"]
            lists, filters = [url] if call.paged else [], {"member", "account"} & set(call.reader.fields)
        else:
            lists, filters = (
                [link for link in downloads(offered(route)) if "export=json" in link],
                {"member", "account"},
            )
        for link in lists:
            own = owner.send("GET", link)
            owner.expect(rows_of(own) or link in EMPTY, own, "holds nothing that could leak")
            joint = "&" if "?" in link else "?"
            for query in ["", *(f"{joint}{name}={FIRST}" for name in sorted(filters))]:
                theirs = stranger.send("GET", link + query)
                shared = rows_of(own) & rows_of(theirs)
                if link.startswith("/notices?"):
                    # An export has no ids, so the stranger's own copy of a notice to all members reads the same.
                    shared = {row for row in shared if json.loads(row)["subject"] not in strangers_subjects}
                stranger.expect(not shared, theirs, f"shares {shared}")
    assert not owner.faults + stranger.faults, "\n".join(owner.faults + stranger.faults)


def test_another_member_cannot_name_the_firsts_objects_in_a_body(everything):
    stranger = Caller(everything, THIRD)
    objects, future = everything.objects, {"instrument": everything.objects["future"], "price": "110.00"}
    for method, path, change in [
        ("POST", "/orders", {"account": objects["account"], **future}),
        (
            "POST",
            "/orders",
            {"particulars": {"hedging_code": "HDG-00002"}, "instrument": "EUA-2030", "price": "290.00"},
        ),
        ("PUT", "/order-defaults", {"hedging_code": "HDG-00002"}),
        ("POST", "/otc-deals", {"account": FIRST, "cleared": False, "counterparty": SECOND}),
        ("POST", "/otc-extra-deals", {"account": FIRST}),
        ("POST", "/blocks", {"account": FIRST}),
        ("POST", "/cancellation-requests", {"trade": objects["trade"]}),
        ("POST", "/hedging-applications", {"account": FIRST}),
        ("POST", "/accounts", {"member": FIRST}),
        ("POST", "/users", {"member": FIRST}),
        ("POST", "/api-keys", {"user": objects["user"]}),
    ]:
        response = stranger.send(method, API + path, body_for(method, API + path, objects, THIRD) | change)
        assert response.status_code >= 400 and response.written <= REFUSALS_TABLES, (path, response.words)
    commands = [
        {"action": "cancel", "id": objects["order"]},
        {"action": "modify", "id": objects["order"], "quantity": 1},
    ]
    batch = stranger.send("POST", f"{API}/orders/batch", {"commands": commands})
    assert [result["code"] for result in batch.json()["results"]] == ["not_found"] * 2
    assert not stranger.faults


def test_metrics_take_their_own_token_and_name_no_member(everything, settings):
    settings.METRICS_TOKEN = "metrics-token"
    everything.get("board", f"/members/{FIRST}")
    replies = [
        Client().get("/metrics", headers={"Authorization": f"Bearer {secret}"})
        for secret in ("metrics-token", "", *everything.keys.values())
    ]
    assert [reply.status_code for reply in replies] == [200] + [404] * (len(replies) - 1)
    assert "kurs_requests" in replies[0].text and FIRST not in replies[0].text
