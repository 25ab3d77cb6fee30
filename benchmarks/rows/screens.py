import re
import selectors
import time
from contextlib import ExitStack
from statistics import median

from benchmarks import client, market
from benchmarks.measuring import Target, figure, percentile
from exchange.rules.orders import Side

REACHED = Target(250, "ms")
_FEED = re.compile(rb'data-feed="([^"]+)"')
_WAIT_SECONDS = 30


def _await(screens, text):
    """When each screen had been sent this text."""
    heard, times, deadline = dict.fromkeys(screens, b""), [], time.monotonic() + _WAIT_SECONDS
    with selectors.DefaultSelector() as waiting:
        for screen in screens:
            waiting.register(screen, selectors.EVENT_READ)
        while waiting.get_map():
            if time.monotonic() > deadline:
                raise RuntimeError(f"a screen was not sent {text} within {_WAIT_SECONDS} s")
            for key, _events in waiting.select(1):
                screen = key.fileobj
                if not (more := screen.recv(2**20)):
                    raise RuntimeError("a screen's stream has ended")
                heard[screen] = heard[screen][-len(text) :] + more
                if text in heard[screen]:
                    times.append(time.perf_counter())
                    waiting.unregister(screen)
    return times


def _trade(node, key, screens, number):
    """From sending the order until each screen has the new row of its tape, known by a quantity of its own."""
    quantity = 7001 + 2 * number
    time.sleep(0.2)
    began = time.perf_counter()
    node.accepted(client.command(key, "/orders", market.body_of(Side.BUY, quantity, market.MIDDLE_GROSZE)))
    return [1000 * (at - began) for at in _await(screens, f">{quantity / 1000:.3f}<".encode())]


def run(lab):
    counts, latencies, connections = (1, lab.size(200, quick=20)), {}, {}
    with lab.copy_of(market.in_session(lab)) as database, lab.node(database) as port, client.Client(port) as node:
        key, cookies = market.key_of(market.MEMBERS[0]), [market.cookie_of(member) for member in market.MEMBERS]
        feeds = b",".join(_FEED.findall(node.send(client.request("GET", f"/trade/{market.GREEN}", cookies[0])).body))
        market.place_all(market.MEMBERS[1], [(Side.SELL, 10**9, market.MIDDLE_GROSZE)])
        trades = iter(range(1000))
        for count in counts * 3:
            with ExitStack() as stack:
                screens = [stack.enter_context(client.Client(port)).socket for _ in range(count)]
                for number, screen in enumerate(screens):
                    path = f"/stream?lang=en&feeds={feeds.decode()}"
                    screen.sendall(client.request("GET", path, cookies[number % len(cookies)]))
                _await(screens, b"event: change")
                for _ in range(lab.size(10, quick=2)):
                    latencies.setdefault(count, []).extend(_trade(node, key, screens, next(trades)))
                lab.use(database)
                held = lab.ask(
                    "SELECT FROM pg_stat_activity WHERE datname = %s AND application_name = 'kurs'", [database]
                )
                connections[count] = held.rowcount
    for count in counts:
        yield figure(f"open screens: {count}; median", median(latencies[count]), "ms")
        yield REACHED.judge(f"open screens: {count}; p95", percentile(latencies[count], 95))
        yield figure(f"open screens: {count}; the node's database connections", connections[count])
