"""Every feed of `/stream`, as every caller, with a key and with a sign-in."""

import requests
from django.conf import settings

from exchange.web.feeds import FEEDS
from tests.support.browser import client_for
from tests.support.everything import FIRST, SECOND
from tests.support.exchange import EUA, GREEN
from tests.support.routes import CALLERS

PUBLIC = ["live", "reports", "public-board"]
FOR_BROKERS = ["screen-watch", "screen-heading", "screen-book", "screen-activity"]


def first_events(site_url, feeds, **credentials):
    """The status, and all that the stream says on connecting."""
    asked = {"feeds": ",".join(feeds)}
    with requests.get(f"{site_url}/stream", asked, stream=True, timeout=60, **credentials) as response:
        said = b""
        for chunk in response.iter_content(None):
            said += chunk
            if b"event: change" in said:
                break
        return response.status_code, said.decode()


def test_the_table_lists_every_feed():
    assert sorted(feed.name for feed in FEEDS.all()) == sorted(PUBLIC + FOR_BROKERS)


def test_each_caller_hears_only_its_feeds_and_none_names_a_member(everything, site_url):
    for who, role in CALLERS.items():
        ways = [{}]
        if who:
            session = client_for(everything.user(who)).cookies[settings.SESSION_COOKIE_NAME]
            ways = [{"cookies": {session.key: session.value}}]
            ways += [{"headers": {"Authorization": f"Bearer {everything.read_only_keys[who]}"}}]
        for credentials in ways:
            heard = [f"{name}:{EUA}" for name in PUBLIC]
            for feed in (f"{name}:{code}" for name in FOR_BROKERS for code in (EUA, GREEN)):
                if role in ("chief", "broker"):
                    heard.append(feed)
                else:
                    assert first_events(site_url, [feed], **credentials)[0] == 403, (who, feed)
            status, said = first_events(site_url, heard, **credentials)
            assert (status, said.count(f'"instrument": "{EUA}"') > 1) == (200, True), who
            assert said.count("event: fragment") == len(heard) - 2
            assert FIRST not in said and SECOND not in said


def test_the_book_of_rights_is_not_public(everything, site_url):
    for name in PUBLIC:
        assert first_events(site_url, [f"{name}:{GREEN}"])[0] == 403
    assert first_events(site_url, [], headers={"Authorization": "Bearer kurs_unknown"})[0] == 401
