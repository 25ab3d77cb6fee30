from contextlib import ExitStack
from functools import partial
from statistics import median

from django.db import connection

from benchmarks import market
from benchmarks.client import Client
from benchmarks.measuring import Target, figure, interleaved
from exchange.rules.orders import Side

FULL = Target(1.2, "×")
# Settled trades of the past five years, written directly: making them one by one would take a quarter of an hour.
_PAST_TRADES = """
    INSERT INTO trading_trade (id, at, day, instrument_id, kind, price_grosze, quantity, value_grosze, status,
        buyer_id, buyer_account_id, seller_id, seller_account_id, buy_order_id, sell_order_id)
    SELECT id, day, day, %(instrument)s, 'continuous', 3000, 1000, 3000, 'settled',
        buyer, buyer, seller, seller, 1 + id %% %(orders)s, 1 + (id + 1) %% %(orders)s
    FROM generate_series(1, %(trades)s::int) id, LATERAL (
        SELECT %(today)s - 1826 + (id * 1825::bigint / %(trades)s)::int, 'M' || 1 + id %% 8, 'M' || 1 + (id + 3) %% 8
    ) made (day, buyer, seller)
"""


def _fill(orders, trades):
    for number, member in enumerate(market.MEMBERS):
        side, sign = (Side.BUY, -1) if number % 2 else (Side.SELL, 1)
        prices = (market.MIDDLE_GROSZE + sign * (11 + place % 1000) for place in range(orders // len(market.MEMBERS)))
        market.place_all(member, ((side, 100, price) for price in prices))
    with connection.cursor() as cursor:
        # The rows are right by construction, so their nine foreign keys each are not checked.
        cursor.execute("SET session_replication_role = replica")
        cursor.execute(
            _PAST_TRADES, {"instrument": market.GREEN, "today": market.TODAY, "orders": orders, "trades": trades}
        )


def run(lab):
    orders, trades = lab.size((100_000, 1_000_000), quick=(4000, 40_000))
    empty = market.in_session(lab)
    full = lab.prepared(f"full_{orders}", partial(_fill, orders, trades), base=empty)
    with ExitStack() as stack:

        def contender(template):
            database = stack.enter_context(lab.copy_of(template))
            messages = market.order_messages([market.key_of(member) for member in market.MEMBERS], "depth")
            node = stack.enter_context(Client(stack.enter_context(lab.node(database))))
            first = node.accepted(next(messages))
            return first, lambda: 1000 * median(node.accepted(next(messages)) for _ in range(100))

        (_, on_empty), (loading, on_full) = contender(empty), contender(full)
        little, much = map(median, interleaved({"empty": on_empty, "full": on_full}, lab.size(11, quick=3)).values())
    yield figure("empty exchange", little, "ms")
    yield figure(f"{orders:,} resting orders and {trades:,} past trades", much, "ms")
    yield FULL.judge("full ÷ empty", much / little)
    yield figure("a new node's first order, which loads the full book", loading, "s")
