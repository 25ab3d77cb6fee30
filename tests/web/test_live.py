import json
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import pytest
from django.contrib.sessions.models import Session
from django.db import connection
from django.utils import timezone

from exchange.members import keys
from exchange.web import hub
from tests.support.browser import client_for
from tests.web.pages import pay


@pytest.fixture
def listen(toolkit, site_url, monkeypatch):
    monkeypatch.setattr(hub, "CHECK_SECONDS", 0.2)
    replies = []

    def events(reply):
        for _event in range(100):
            if not (name := reply.readline()):
                return
            data, _blank = reply.readline(), reply.readline()
            yield name.decode()[7:-1], json.loads(data[6:])
        raise AssertionError("only heartbeats came")

    def open_stream(query="", **headers):
        replies.append(urlopen(Request(f"{site_url}/stream?{query}", headers=headers), timeout=10))
        stream = (event for event in events(replies[-1]) if event[0] != "clock")
        while next(stream)[0] != "change":
            pass
        return stream

    yield open_stream
    for reply in replies:
        reply.close()


def cookie(user):
    return f"sessionid={client_for(user).cookies['sessionid'].value}"


def test_each_hears_only_what_is_theirs(toolkit, listen):
    own, other, public = listen(Cookie=cookie(toolkit.user("A"))), listen(Cookie=cookie(toolkit.user("B"))), listen()
    pay(member="A", instrument="PMOZE_A")
    assert next(own) == ("change", {"topics": ["instrument:PMOZE_A", "instruments", "member"]})
    assert next(other) == ("change", {"topics": ["instrument:PMOZE_A", "instruments"]})
    pay(member="A", instrument="EUA-2030")
    assert next(public) == ("change", {"topics": ["instrument:EUA-2030", "instruments"]})


def test_feeds_are_pushed_to_those_allowed(listen):
    stream = listen("feeds=total:EUA-2030")
    pay(instrument="EUA-2030")
    assert next(stream) == ("total", {"instrument": "EUA-2030", "total": 1})
    for feed, status in (("total:PMOZE_A", "403"), ("count:EUA-2030", "403"), ("total:NONE", "404")):
        with pytest.raises(HTTPError, match=status):
            listen(f"feeds={feed}")


def test_a_revoked_key_and_an_ended_session_close_their_streams(toolkit, listen):
    key, secret = keys.issue(toolkit.user("A"), name="robot")
    program, person = listen(Authorization=f"Bearer {secret}"), listen(Cookie=cookie(toolkit.user("B")))
    key.revoked_at = timezone.now()
    key.save()
    Session.objects.update(expire_date=timezone.now())
    assert list(program) == list(person) == []
    with pytest.raises(HTTPError, match="401"):
        listen(Authorization=f"Bearer {secret}")


def test_streams_are_bounded(listen, settings):
    settings.MAX_STREAMS = 0
    with pytest.raises(HTTPError, match="503"):
        listen()


def test_losing_the_database_ends_streams_and_new_ones_work(listen):
    stream = listen()
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE query LIKE 'LISTEN%'")
    assert list(stream) == []
    stream = listen()
    pay(instrument="EUA-2030")
    assert next(stream)[0] == "change"
