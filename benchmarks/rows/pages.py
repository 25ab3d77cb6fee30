import textwrap
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from statistics import median

from benchmarks import client, history
from benchmarks.crawl import ROUTES, crawl
from benchmarks.measuring import Target, figure, interleaved, percentile

OLDER, QUERIES, SLOWEST = Target(1.5, "×"), Target(0, "pages"), Target(100, "ms")
_SHOWN = 5
_LISTED = {"initial_indent": "  ", "subsequent_indent": "  ", "break_on_hyphens": False}


@dataclass
class Page:
    name: str
    ratio: float
    median_ms: float
    p95_ms: float
    more_queries: int


def _compare(name, visits, rounds):
    young, old = interleaved(dict(enumerate(visits)), rounds).values()
    times = [[reply.seconds * 1000 for reply in replies] for replies in (young, old)]
    queries = [min(int(reply.headers["x-queries"]) for reply in replies) for replies in (young, old)]
    return Page(
        name, median(times[1]) / median(times[0]), median(times[1]), percentile(times[1], 95), queries[1] - queries[0]
    )


def run(lab):
    lengths, rounds = (7, lab.size(1826, quick=28)), lab.size(20, quick=3)
    templates = [lab.prepared(f"history_{length}", partial(history.live, length)) for length in lengths]
    with ExitStack() as stack:
        sites = []
        for template in templates:
            database = stack.enter_context(lab.copy_of(template))
            node = stack.enter_context(client.Client(stack.enter_context(lab.node(database))))
            messages, statuses = crawl(node.send)
            sites.append((node, messages))
        shared = [key for key in sites[0][1] if key in sites[1][1]]
        pages = [
            _compare(
                f"/{route} ({who})", [partial(node.send, messages[route, who]) for node, messages in sites], rounds
            )
            for route, who in shared
        ]
    yield f"{lengths[1]:,} days beside {lengths[0]}: {len(pages)} pages, each fetched {rounds} times"
    yield from _coverage({route for route, _who in shared}, statuses)
    yield from _report(pages)


def _coverage(measured, statuses):
    yield figure(f"routes measured, of {len(ROUTES)}", len(measured))
    left = [route for route in ROUTES if route not in measured]
    pageless = [route for route in left if statuses[route] & {302, 405} and 200 not in statuses[route]]
    for label, routes in [
        ("routes that take no GET, or only redirect it", pageless),
        ("routes not reached", [route for route in left if route not in pageless]),
    ]:
        yield figure(label, len(routes))
        yield from textwrap.wrap(" ".join(f"/{route}" for route in routes), 100, **_LISTED)


def _worst(pages, value, target):
    """All that miss the target, and at least a few."""
    ranked = sorted(pages, key=value, reverse=True)
    return [page for place, page in enumerate(ranked) if place < _SHOWN or value(page) > target.bound]


def _report(pages):
    yield figure("the median page, long history", median(page.median_ms for page in pages), "ms")
    yield figure("the median page, long ÷ short", median(page.ratio for page in pages), "×")
    yield figure(f"pages above {OLDER.bound} ×", sum(page.ratio > OLDER.bound for page in pages))
    for page in _worst(pages, lambda page: page.ratio, OLDER):
        yield OLDER.judge(f"{page.name}, {page.median_ms:.0f} ms", page.ratio)
    yield figure(f"pages with p95 above {SLOWEST.bound} ms", sum(page.p95_ms > SLOWEST.bound for page in pages))
    for page in _worst(pages, lambda page: page.p95_ms, SLOWEST):
        yield SLOWEST.judge(f"{page.name}, p95", page.p95_ms)
    differing = [page for page in pages if page.more_queries]
    yield QUERIES.judge("pages whose number of queries differs", len(differing))
    for page in differing:
        yield figure(page.name, page.more_queries, "more")
