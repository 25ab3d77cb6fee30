import textwrap
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from operator import truediv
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


def _fetch(node, message):
    reply = node.send(message)
    if reply.status != 200:
        raise RuntimeError(f"{message.split()[1].decode()} answered {reply.status}")
    return reply.seconds * 1000, int(reply.headers["x-queries"])


def _compare(name, short, long, further):
    (short_ms, short_queries), (long_ms, long_queries) = zip(*short, strict=True), zip(*long, strict=True)
    every_ms = [*long_ms, *(milliseconds for milliseconds, _queries in further)]
    # Pair by pair, since the two fetches of a pair find the machine at the same speed.
    ratio = median(map(truediv, long_ms, short_ms))
    return Page(name, ratio, median(every_ms), percentile(every_ms, 95), min(long_queries) - min(short_queries))


def run(lab):
    short, long, rounds = 7, lab.size(1826, quick=28), lab.size(10, quick=1)
    templates = {length: lab.prepared(f"history_{length}", partial(history.live, length)) for length in (short, long)}
    with ExitStack() as stack:
        fetches = {}
        for length, template in templates.items():
            database = stack.enter_context(lab.copy_of(template))
            node = stack.enter_context(client.Client(stack.enter_context(lab.node(database))))
            messages, statuses = crawl(node.send)
            fetches[length] = {key: partial(_fetch, node, message) for key, message in messages.items()}
        shared = [key for key in fetches[short] if key in fetches[long]]
        # A round passes all pages, so that a slow spell of the machine does not fall on one.
        paired = interleaved({(key, length): fetches[length][key] for key in shared for length in fetches}, rounds)
        further = interleaved({key: fetches[long][key] for key in shared}, rounds)
    pages = [_compare("/{} ({})".format(*key), paired[key, short], paired[key, long], further[key]) for key in shared]
    yield f"{long:,} days beside {short}: {len(pages)} pages, fetched {rounds} × for a ratio, {2 * rounds} × for a p95"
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
