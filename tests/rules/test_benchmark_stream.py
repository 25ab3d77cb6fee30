from benchmarks import matchers
from benchmarks.rows.core import seeded_stream


def test_the_bare_book_that_is_benchmarked_trades_as_the_rules_do():
    stream = seeded_stream(3000)
    trades = matchers.kurs_book(stream)
    assert len(trades) > 300
    assert matchers.kurs_rules(stream) == trades
