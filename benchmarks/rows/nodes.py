from itertools import cycle, islice
from statistics import median

from benchmarks import market
from benchmarks.client import Client
from benchmarks.measuring import Target, figure, interleaved

IN_TURNS = Target(1.5, "×")


def run(lab):
    with (
        lab.copy_of(market.in_session(lab)) as database,
        lab.node(database) as first_port,
        lab.node(database) as second_port,
        Client(first_port) as first,
        Client(second_port) as second,
    ):
        messages = market.order_messages([market.key_of(member) for member in market.MEMBERS], "nodes")

        def milliseconds(*nodes):
            return 1000 * median(node.accepted(next(messages)) for node in islice(cycle(nodes), 100))

        contenders = {"one": lambda: milliseconds(first), "two": lambda: milliseconds(first, second)}
        one, two = map(median, interleaved(contenders, lab.size(11, quick=3)).values())
    yield figure("one node", one, "ms")
    yield figure("two nodes, each order to the other", two, "ms")
    yield IN_TURNS.judge("two ÷ one", two / one)
