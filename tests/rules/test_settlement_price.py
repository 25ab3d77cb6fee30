"""Worked examples of every branch of the settlement price. Prices are in grosze, and times in minutes to the close."""

import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from fractions import Fraction

import pytest

from exchange.rules.orders import BUY, SELL
from exchange.rules.settlement_price import Execution, Life, Pair, SeriesDay, Settings, best_pair, settle

CLOSE = datetime(2027, 2, 2, 13, tzinfo=UTC)
MINUTE, INSTANT = timedelta(minutes=1), 1 / 60_000_000
SETTINGS = Settings(60 * MINUTE, 5, 5, 500, 5 * MINUTE, 5 * MINUTE)


def ago(minutes):
    return CLOSE - minutes * MINUTE


def trades(minutes, *prices):
    return [Execution(ago(minutes), price) for price in prices]


def bid(price, start=50, end=20):
    return Life(BUY, price, ago(start), ago(end))


def ask(price, start=50, end=20):
    return Life(SELL, price, ago(start), ago(end))


EXAMPLES = {
    "the last five in the window": (trades(30, 9000, 10000, 10100, 10200, 10300, 10400), [], 10200, 1),
    "fewer than five, and none from before": (trades(61, 9000) + trades(30, 10000, 10100), [], 10050, 1),
    "half a grosz goes up": (trades(30, 10000, 10001), [], 10001, 1),
    "a third of a grosz goes down": (trades(30, 10000, 10000, 10001), [], 10000, 1),
    "the window includes its start": (trades(60, 10100), [], 10100, 1),
    "an instant earlier is before it": (trades(60 + INSTANT, 10100), [], 10100, 2),
    "a balancing at the close is in it": (trades(0, 10100), [], 10100, 1),
    "a trade in the window beats a pair": (trades(30, 10300), [bid(9900), ask(10100)], 10300, 1),
    "earlier trades alone": (trades(90, 5000, 10000, 10010, 10020, 10030, 10040), [], 10020, 2),
    "a pair alone": ([], [bid(10000), ask(10101)], 10051, 2),
    "both: 100.80 at 0.4 and 100.00 at 0.6": (trades(90, 10080), [bid(9900), ask(10100)], 10032, 2),
    "neither part is rounded first": (trades(90, 10000, 10001), [bid(9900), ask(10100)], 10000, 2),
    "the widest spread leaves the mean": (trades(90, 10300), [bid(9750), ask(10250)], 10300, 2),
    "the widest spread is a pair": ([], [bid(9750), ask(10250)], 10000, 2),
    "a wider one is not": ([], [bid(9750), ask(10251)], 9000, 0),
    "the narrowest pair": ([], [bid(9800), bid(9900), ask(10300), ask(10100, 40, 30)], 10000, 2),
    "of equals, the later": ([], [bid(9900, 20, 10), ask(10100, 20, 10), bid(9801), ask(9999)], 10000, 2),
    "a life of five minutes counts": ([], [bid(9900, 30, 25), ask(10100)], 10000, 2),
    "a shorter one does not": ([], [bid(9900, 30, 25 + INSTANT), ask(10100)], 9000, 0),
    "a life counts from before the window": ([], [bid(9900, 64, 59), ask(10100, 90)], 10000, 2),
    "an overlap that ends as the window opens": ([], [bid(9900, 90, 60), ask(10100, 90)], 9000, 0),
    "lives that only touch": ([], [bid(9900, 50, 30), ask(10100, 30, 10)], 9000, 0),
    "one side is no pair": ([], [bid(9900)], 9000, 0),
    "raised to the best closing bid": (trades(30, 10000), [bid(10150, 5, 0), bid(10100, 9, 0)], 10150, 1),
    "lowered to the best closing ask": (trades(30, 10000), [ask(9850, 5, 0), ask(9900, 9, 0)], 9850, 1),
    "between the closing orders": (trades(30, 10000), [bid(9900, 9, 0), ask(10100, 9, 0)], 10000, 1),
    "a bid that came too late": (trades(30, 10000), [bid(10150, 5 - INSTANT, 0)], 10000, 1),
    "a bid that left too soon": (trades(30, 10000), [bid(10150, 20, INSTANT)], 10000, 1),
    "a bid reduced in the end period": (trades(30, 10000), [replace(bid(10150, 20, 0), reduced_at=ago(4))], 10000, 1),
    "a bid reduced before it": (trades(30, 10000), [replace(bid(10150, 20, 0), reduced_at=ago(6))], 10150, 1),
    "method 2 is corrected": (trades(90, 10400), [bid(9900, 50, 0), ask(10100, 50, 0)], 10100, 2),
    "so is the previous price": ([], [bid(9100, 50, 0)], 9100, 0),
}


@pytest.mark.parametrize(("executions", "lives", "price", "method"), EXAMPLES.values(), ids=EXAMPLES)
def test_one_series(executions, lives, price, method):
    working = settle({"S": SeriesDay(9000, executions, lives)}, CLOSE, SETTINGS)["S"]
    assert (working.price_grosze, working.method) == (price, method)


def test_method_3_follows_the_corrected_prices_of_methods_1_and_2():
    days = {
        "up 2%": SeriesDay(10000, trades(30, 10100), [bid(10200, 9, 0)]),
        "down 1%": SeriesDay(20000, trades(90, 19800)),
        "quiet": SeriesDay(11100),
        "quiet, with an ask": SeriesDay(12000, lives=[ask(12010, 9, 0)]),
        "never priced": SeriesDay(None),
    }
    settled = settle(days, CLOSE, SETTINGS)
    assert {code: (one.price_grosze, one.method) for code, one in settled.items()} == {
        "up 2%": (10200, 1),
        "down 1%": (19800, 2),
        "quiet": (11156, 3),
        "quiet, with an ask": (12010, 3),
    }
    assert settled["quiet"].starting_price == Fraction(22311, 2)


@pytest.mark.parametrize(("previous", "moved_to", "price"), [(1, 1, 1), (100_000_000, 20000, 100_000_000)])
def test_method_3_stays_within_the_bounds_of_a_price(previous, moved_to, price):
    days = {"traded": SeriesDay(10000, trades(30, moved_to)), "quiet": SeriesDay(previous)}
    assert settle(days, CLOSE, SETTINGS)["quiet"].price_grosze == price


def test_the_sweep_finds_what_trying_every_pair_finds():
    chance, opens, found = random.Random(1), ago(60), 0
    for _round in range(300):
        starts = [chance.randint(1, 90) for _order in range(12)]
        spans = [(start, max(0, start - chance.randint(1, 30))) for start in starts]
        bids = [bid(chance.randrange(9600, 10000, 100), *span) for span in spans[:6]]
        asks = [ask(chance.randrange(10000, 10400, 100), *span) for span in spans[6:]]
        ranks = [
            (-pair.spread, pair.overlap_ends)
            for pair in (Pair(buy, sell) for buy in bids for sell in asks)
            if min(pair.bid.end - pair.bid.start, pair.ask.end - pair.ask.start) >= 5 * MINUTE
            and max(pair.bid.start, pair.ask.start, opens) < pair.overlap_ends
            and pair.spread <= Fraction(5, 100)
        ]
        best = best_pair(bids + asks, opens, SETTINGS)
        assert (best and (-best.spread, best.overlap_ends)) == max(ranks, default=None)
        found += bool(best)
    assert 100 < found < 300
