from datetime import UTC, datetime, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.rules.compliance import Presence, Quote, is_quoting, measure
from exchange.rules.orders import BUY, SELL

MINUTE = timedelta(minutes=1)


def at(minutes):
    return datetime(2027, 2, 1, tzinfo=UTC) + MINUTE * minutes


def test_the_spread_is_taken_where_the_least_volume_is_reached_and_its_edge_is_inside():
    book = {BUY: {10000: 4, 9900: 6}, SELL: {10100: 10}}
    assert is_quoting(book, min_quantity=10, max_spread_bp=200)
    assert not is_quoting(book, min_quantity=10, max_spread_bp=199)
    assert is_quoting(book, min_quantity=4, max_spread_bp=100)
    assert not is_quoting(book, min_quantity=11, max_spread_bp=10_000)


def test_a_share_is_rounded_down_and_does_not_exist_without_an_obligation():
    assert Presence(MINUTE * 3, timedelta(), MINUTE * 2).share_bp == 6666
    assert Presence(timedelta(), MINUTE, timedelta()).share_bp is None


_spans = st.tuples(st.integers(0, 12), st.integers(0, 12))
_orders = st.tuples(st.sampled_from([BUY, SELL]), st.integers(97, 103), st.integers(1, 6), _spans.map(sorted))


@settings(max_examples=150, deadline=None)
@given(st.lists(_orders, max_size=10), st.lists(_spans, max_size=3), st.lists(_spans, max_size=2))
def test_the_sweep_agrees_with_looking_at_every_minute(orders, trading, exempt):
    def quoting(minute):
        bids, asks = (
            sorted(
                price
                for side, price, size, (start, end) in orders
                for _unit in range(size)
                if side is wanted and start <= minute < end
            )
            for wanted in (BUY, SELL)
        )
        return min(len(bids), len(asks)) >= 3 and (asks[2] - bids[-3]) * 100 <= asks[2] + bids[-3]

    traded, excused = ({minute for span in spans for minute in range(*span)} for spans in (trading, exempt))
    found = measure(
        [Quote(side, price, size, *map(at, span)) for side, price, size, span in orders],
        trading=[tuple(map(at, span)) for span in trading],
        exempt=[tuple(map(at, span)) for span in exempt],
        min_quantity=3,
        max_spread_bp=200,
    )
    obliged = traded - excused
    assert found == Presence(MINUTE * len(obliged), MINUTE * len(traded & excused), MINUTE * sum(map(quoting, obliged)))
