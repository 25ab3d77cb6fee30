from functools import partial
from itertools import islice
from statistics import median

from django.db import connection

from benchmarks import client, market
from benchmarks.measuring import Target, figure, interleaved, percentile
from exchange.trading.operations.orders import MAX_BATCH

OF_BARE, SLOWEST, BATCHED = Target(0.6, "×", at_least=True), Target(50, "ms"), Target(10, "×", at_least=True)


def run(lab):
    # Each client keeps sending, so that a round is a steady flow and not one burst.
    each, batches = lab.size((300, 3), quick=(30, 1))
    with lab.copy_of(market.in_session(lab)) as database, lab.node(database) as port:
        connection.cursor().execute("CREATE TABLE bare (id bigserial PRIMARY KEY, side text, quantity int, price text)")
        flows = {market.key_of(member): market.flow(member) for member in market.MEMBERS}

        def bodies(key, count):
            return [market.body_of(*terms) for terms in islice(flows[key], count)]

        def singly(path):
            queues = [[client.command(key, path, body) for body in bodies(key, each)] for key in flows]
            seconds, latencies = client.in_parallel(port, queues)
            return len(latencies) / seconds, latencies

        def batch_of(key):
            commands = [{"action": "place", **body} for body in bodies(key, MAX_BATCH)]
            return client.command(key, "/orders/batch", {"commands": commands})

        def in_batches():
            queues = [[batch_of(key) for _ in range(batches)] for key in flows]
            seconds, latencies = client.in_parallel(port, queues)
            return len(latencies) * MAX_BATCH / seconds, latencies

        contenders = {"bare": partial(singly, "/bare"), "single": partial(singly, "/orders"), "batch": in_batches}
        interleaved(contenders, 1)
        results = interleaved(contenders, lab.size(7, quick=3))
    bare, single, batch = (median(rate for rate, _latencies in rounds) for rounds in results.values())
    latencies = [seconds * 1000 for _rate, each_round in results["single"] for seconds in each_round]
    yield figure(f"bare INSERT, {len(flows)} clients", bare, "a second")
    yield figure(f"single orders, {len(flows)} clients", single, "a second")
    yield OF_BARE.judge("single orders ÷ bare INSERT", single / bare)
    yield figure("single orders, median", median(latencies), "ms")
    yield SLOWEST.judge("single orders, p99", percentile(latencies, 99))
    yield figure(f"orders in batches of {MAX_BATCH:,}", batch, "a second")
    yield BATCHED.judge("batches ÷ single orders", batch / single)
