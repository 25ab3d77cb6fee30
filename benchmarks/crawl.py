"""Finding an address for every page, by following links as each kind of visitor."""

import html
import re
from collections import Counter, deque
from urllib.parse import urlsplit

from django.db import transaction
from django.urls import Resolver404, get_resolver, resolve

from benchmarks import client, market
from clearing.models import SuspendedTrade
from exchange.rules.calendar import DAY
from exchange.sequencer.models import ScheduledStep
from exchange.signin.operations import links
from otc.models import Deal

BROKER = market.MEMBERS[0]
VISITORS = {
    "public": [None],
    "broker": [BROKER],
    "staff": ["board", "operator", "registrar", "clearing", "supervisor"],
}
_LINK = re.compile(r'(?:href|action|hx-get|data-live-url)="(/(?!static/|api/)[^"#]*)"')
_TRIES = 3


def _routes(patterns):
    for pattern in patterns:
        if hasattr(pattern, "url_patterns"):
            yield from () if str(pattern.pattern) else _routes(pattern.url_patterns)
        elif not str(pattern.pattern).startswith("api/"):
            yield str(pattern.pattern)


ROUTES = list(_routes(get_resolver().url_patterns))


def _chosen():
    """Things with the most history, and those that the first page of a route does not lead to."""
    with transaction.atomic():
        invitation = links.invite(market.user(market.MEMBERS[-1]))
    return [
        f"/members/{BROKER}",
        f"/results/{market.TODAY - 7 * DAY}",
        "/market-settings/clearing.time",
        f"/otc/deals/{Deal.objects.filter(status=Deal.Status.ACCEPTED).latest('id').id}/confirmation",
        f"/clearing/shortfalls/trades/{SuspendedTrade.objects.latest('pk').pk}/compensate",
        f"/control/steps/{ScheduledStep.objects.latest('id').id}/retry",
        urlsplit(invitation).path,
    ]


def _siblings(route, address):
    """The other pages of the same thing, as its state may offer no link to them."""
    stem = route[: route.rfind(">") + 1]
    thing = address.removesuffix(route.removeprefix(stem))
    tails = (other.removeprefix(stem) for other in ROUTES if stem and other.startswith(stem))
    return [thing + tail for tail in tails if "<" not in tail]


def _route_of(path):
    try:
        return resolve(path.partition("?")[0]).route
    except Resolver404:
        return None


def _walk(send, visitor, known, found, statuses):
    """Adds to `found` the routes that answer this visitor. Gives the addresses that it came across."""
    cookie, tries = market.cookie_of(visitor) if visitor else {}, Counter()
    linked, guessed, seen = deque(known), deque(), {}
    while linked or guessed:
        path = (linked or guessed).popleft()
        if path in seen:
            continue
        seen[path] = route = _route_of(path)
        if route is None or route in found or tries[route] == _TRIES:
            continue
        tries[route] += 1
        message = client.request("GET", path, cookie)
        reply = send(message)
        if reply.status >= 500:
            raise RuntimeError(f"{path} failed with {reply.status} for {visitor}")
        statuses[route].add(reply.status)
        if reply.status == 200:
            found[route] = message
            linked += map(html.unescape, _LINK.findall(reply.body.decode(errors="replace")))
            guessed += _siblings(route, path.partition("?")[0])
        elif visitor and "location" in reply.headers:
            linked.append(reply.headers["location"])
    return list(seen)


def crawl(send):
    """A request for each route and kind of visitor that gets a page, and the statuses that each route gave."""
    pages, statuses = {}, {route: set() for route in ROUTES}
    starts = [*(f"/{route}" for route in ROUTES if "<" not in route), *_chosen()]
    for kind, visitors in VISITORS.items():
        found, known = {}, starts
        # Twice, as one of the staff finds things that only another may act on.
        for visitor in visitors + visitors[:-1]:
            known = _walk(send, visitor, known, found, statuses)
        pages |= {(route, kind): message for route, message in found.items()}
    return pages, statuses
