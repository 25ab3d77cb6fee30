import html
import re
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from statistics import median

from django.urls import Resolver404, get_resolver, resolve

from benchmarks import client, history, market
from benchmarks.measuring import Target, figure, interleaved, percentile

OLDER, QUERIES, SLOWEST = Target(1.5, "×"), Target(0, "pages"), Target(100, "ms")
VISITORS = (None, market.MEMBERS[0], "board", "operator", "registrar", "clearing", "supervisor")
_LINK = re.compile(r'(?:href|hx-get|data-live-url)="(/(?!static/|api/)[^"#]*)"')
_SHOWN = 8


@dataclass
class Page:
    name: str
    ratio: float
    median_ms: float
    p95_ms: float
    more_queries: int


def _routes(patterns):
    for pattern in patterns:
        if hasattr(pattern, "url_patterns"):
            yield from () if str(pattern.pattern) else _routes(pattern.url_patterns)
        elif not str(pattern.pattern).startswith("api/"):
            yield str(pattern.pattern)


def _crawl(node):
    """For each route that answers, a request as the first visitor who may see it, and as the first of the staff."""
    found, plain = {}, [f"/{route}" for route in _routes(get_resolver().url_patterns) if "<" not in route]
    for visitor in VISITORS:
        cookie, paths = market.cookie_of(visitor) if visitor else {}, list(plain)
        kind = visitor if visitor in VISITORS[:2] else "staff"
        tried = {route for route, who in found if who == kind}
        for path in paths:
            try:
                route = resolve(path.partition("?")[0]).route
            except Resolver404:
                continue
            if route not in tried:
                tried.add(route)
                message = client.request("GET", path, cookie)
                reply = node.send(message)
                if reply.status >= 500:
                    raise RuntimeError(f"{path} failed with {reply.status} for {visitor}")
                if reply.status == 200:
                    found[route, kind] = message
                    paths += map(html.unescape, _LINK.findall(reply.body.decode(errors="replace")))
    return found


def _compare(name, visits, rounds):
    young, old = interleaved(dict(enumerate(visits)), rounds).values()
    times = [[reply.seconds * 1000 for reply in replies] for replies in (young, old)]
    queries = [min(int(reply.headers["x-queries"]) for reply in replies) for replies in (young, old)]
    return Page(
        name, median(times[1]) / median(times[0]), median(times[1]), percentile(times[1], 95), queries[1] - queries[0]
    )


def run(lab):
    lengths = 7, lab.size(1826, quick=28)
    templates = [lab.prepared(f"history_{length}", partial(history.live, length)) for length in lengths]
    with ExitStack() as stack:
        sites = []
        for template in templates:
            database = stack.enter_context(lab.copy_of(template))
            node = stack.enter_context(client.Client(stack.enter_context(lab.node(database))))
            sites.append((node, _crawl(node)))
        shared = [key for key in sites[0][1] if key in sites[1][1]]
        pages = [
            _compare(
                f"/{route} ({who or 'public'})",
                [partial(node.send, messages[route, who]) for node, messages in sites],
                lab.size(10, quick=3),
            )
            for route, who in shared
        ]
    reached, every = {route for route, _who in shared}, set(_routes(get_resolver().url_patterns))
    yield f"{lengths[1]:,} days beside {lengths[0]}: {len(pages)} pages, on {len(reached)} of {len(every)} routes"
    yield from _report(pages)


def _report(pages):
    yield figure("the median page, long history", median(page.median_ms for page in pages), "ms")
    yield figure("the median page, long ÷ short", median(page.ratio for page in pages), "×")
    yield figure(f"pages above {OLDER.bound} ×", sum(page.ratio > OLDER.bound for page in pages))
    for page in sorted(pages, key=lambda page: -page.ratio)[:_SHOWN]:
        yield OLDER.judge(f"{page.name}, {page.median_ms:.0f} ms", page.ratio)
    yield figure(f"pages with p95 above {SLOWEST.bound} ms", sum(page.p95_ms > SLOWEST.bound for page in pages))
    for page in sorted(pages, key=lambda page: -page.p95_ms)[:_SHOWN]:
        yield SLOWEST.judge(f"{page.name}, p95", page.p95_ms)
    differing = [page for page in pages if page.more_queries]
    yield QUERIES.judge("pages whose number of queries differs", len(differing))
    for page in differing:
        yield figure(page.name, page.more_queries, "more")
