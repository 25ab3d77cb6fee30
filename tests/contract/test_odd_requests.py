"""Requests that HTTP allows and no sound client sends. None is the server's fault."""

import json
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from tests.support.routes import API


@pytest.fixture
def send(ex, site_url):
    def send(method, path, body=b"", **headers):
        server = HTTPConnection(urlsplit(site_url).netloc, timeout=60)
        server.request(method, API + path, body, {"Authorization": f"Bearer {ex.keys['A']}", **headers})
        reply = server.getresponse()
        status, content = reply.status, reply.read()
        server.close()
        assert reply.headers["Content-Type"] == "application/json", status
        return status, json.loads(content)

    return send


@pytest.mark.parametrize("parameter", ["charset=hex", "charset=undefined", "charset=unicode_escape", "a*=b'c'%41"])
def test_a_content_types_strange_parameter_is_ignored(send, parameter):
    kind = {"Content-Type": f"application/json; {parameter}"}
    assert send("GET", "/orders?status=open", **kind)[0] == 200
    assert send("GET", r"/orders?status=\x6fpen", **kind)[0] == 400
    assert send("POST", "/orders/0/cancel?a=b", **kind)[1]["code"] == "not_found"


@pytest.mark.parametrize("body", [b"", b"{}"])
def test_a_length_may_have_any_number_of_leading_zeros(send, body):
    assert send("POST", "/orders/0/cancel", body, **{"Content-Length": f"{len(body):05000} "})[0] == 404


@pytest.mark.parametrize(
    ("method", "path", "kind"),
    [
        ("POST", "/imports", "multipart/form-data"),
        ("POST", "/imports", "application/x-www-form-urlencoded; charset=iso-8859-2"),
        ("GET", "/orders?" + "a&" * 1001, "application/json"),
    ],
    ids=["no boundary", "not UTF-8", "too many fields"],
)
def test_a_form_or_query_that_cannot_be_read_is_refused_in_json(send, method, path, kind):
    status, refused = send(method, path, b"a", **{"Content-Type": kind})
    assert (status, refused["code"]) == (400, "invalid")


def test_json_of_any_depth_is_refused(send):
    def parses(depth):
        body = '{"commands": [{"action": "place", "side": ' + "[" * depth + "]" * depth + "}]}"
        status, reply = send("POST", "/orders/batch", body)
        assert (reply["results"][0] if status == 200 else reply)["code"] == "invalid"
        return status == 200

    # The search ends on the depths that can be parsed but not worked on.
    shallow, deep = 1, 100 * sys.getrecursionlimit()
    while deep - shallow > 1:
        middle = (shallow + deep) // 2
        shallow, deep = (middle, deep) if parses(middle) else (shallow, middle)
    assert shallow > 100
