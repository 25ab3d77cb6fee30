"""What is too big is refused before any work is done on it."""

import socket
from urllib.parse import urlsplit

import pytest
import requests
from django.conf import settings
from django.db import connection
from django.test.utils import CaptureQueriesContext
from rest_framework import serializers

from exchange.web.api.endpoints import declared
from tests.support.everything import FIRST
from tests.support.routes import API, CALLERS, ROUTES


def refusal_of(exchange, who, method, path, body=None):
    """The reply, which must have cost no query. The statement that finds the key bypasses the count."""
    with CaptureQueriesContext(connection) as queries:
        response = exchange.request(who, method, path, body)
    assert len(queries) == 0, path
    return response.status_code, response.json()["code"], list(response.json().get("fields", []))


@pytest.mark.parametrize(("path", "limit"), [("orders", "MAX_BODY_BYTES"), ("imports", "MAX_UPLOAD_BYTES")])
def test_an_oversized_body_is_refused_before_it_is_sent(site_url, path, limit):
    address = urlsplit(site_url)
    head = f"POST {API}/{path} HTTP/1.1\r\nHost: {address.netloc}\r\nConnection: close\r\n"
    with socket.create_connection((address.hostname, address.port), timeout=20) as server:
        server.sendall(f"{head}Content-Length: {getattr(settings, limit) + 1}\r\n\r\n".encode())
        reply = server.makefile("rb").read()
    assert reply.startswith(b"HTTP/1.1 413")
    assert b'"code": "too_large"' in reply


def test_a_body_of_no_stated_length_is_cut_off_at_the_limit(everything, site_url):
    def send(size):
        chunks = iter([b" " * (size - 2), b"{}"])
        key = {"Authorization": f"Bearer {everything.keys[FIRST]}"}
        return requests.post(f"{site_url}{API}/orders", chunks, headers=key, timeout=60).json()["code"]

    assert [send(settings.MAX_BODY_BYTES), send(settings.MAX_BODY_BYTES + 1)] == ["invalid", "too_large"]


def test_an_oversized_batch_is_refused_unread(everything):
    commands = [{"action": "cancel", "id": everything.objects["order"]}] * 1001
    assert refusal_of(everything, FIRST, "POST", "/orders/batch", {"commands": commands}) == (
        400,
        "invalid",
        ["commands"],
    )


def test_every_call_that_reads_refuses_an_oversized_page(everything):
    for route in (route for route in ROUTES if route.in_api and route.method == "GET"):
        who = next(who for who in CALLERS if route.admits(who))
        path = route.url(everything.objects_of(who)).removeprefix(API).partition("?")[0]
        assert refusal_of(everything, who, "GET", f"{path}?limit=1001") == (400, "invalid", ["limit"])
    assert refusal_of(everything, FIRST, "GET", "/instruments/PMOZE_A/book?depth=1001") == (400, "invalid", ["depth"])


def test_a_place_in_a_list_that_cannot_be_is_no_fault(everything):
    for route in (route for route in ROUTES if route.in_api and route.method == "GET"):
        who = next(who for who in CALLERS if route.admits(who))
        path = route.url(everything.objects_of(who)).removeprefix(API)
        for after in ("9" * 64, "x"):
            response = everything.request(who, "GET", f"{path}{'&' if '?' in path else '?'}after={after}")
            assert response.status_code in (200, 400), path


def test_oversized_ranges_of_dates_are_refused(everything):
    assert refusal_of(everything, None, "GET", "/calendar?since=2027-01-01&until=2029-01-01")[1] == "invalid"
    assert refusal_of(everything, None, "GET", "/announcements?until=9999-12-31") == (400, "invalid", ["until"])
    assert refusal_of(everything, None, "GET", "/results/0001-01-01") == (400, "invalid", ["day"])


def test_every_text_and_list_that_a_call_takes_has_a_limit():
    def unbounded(field, name):
        if isinstance(field, serializers.Serializer):
            return [found for key, inner in field.fields.items() for found in unbounded(inner, f"{name}.{key}")]
        sized = isinstance(field, serializers.CharField | serializers.ListField | serializers.ListSerializer)
        own = [name] if sized and field.max_length is None else []
        return own + (unbounded(field.child, name) if hasattr(field, "child") else [])

    assert [name for call in declared() for name in unbounded(call.reader, call.path)] == []
