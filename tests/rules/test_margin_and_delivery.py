from exchange.rules.margin import Position, pair_for_delivery, requirement
from tests.support.exchange import MAY, NOV

MILLION = 1_000_000


def test_gains_offset_losses_but_never_the_margin_for_positions():
    losing, gaining = Position("A", "A", MAY, 2, 21_000_000, 10000), Position("A", "A", NOV, -1, -11_400_000, 11000)
    assert (losing.gain_grosze, gaining.gain_grosze) == (-1_000_000, 400_000)
    assert requirement([losing, gaining], 1000).total_grosze == 3_100_000 + 600_000
    assert requirement([gaining], 1000).total_grosze == 1_100_000
    assert requirement([Position("A", "A", MAY, 1, 1000, 1)], 5).total_grosze == 1


def paired(**nets):
    held = [Position(account, account, MAY, net, 0, 1) for account, net in nets.items()]
    return [(short.account, long.account, rights) for short, long, rights in pair_for_delivery(held)]


def test_shorts_meet_longs_in_order_of_account_code():
    assert paired(E=-1, D=3, C=0, B=-4, A=2) == [("B", "A", 2 * MILLION), ("B", "D", 2 * MILLION), ("E", "D", MILLION)]


def test_no_delivery_trade_is_larger_than_a_trade_may_be():
    assert paired(A=-2 * MILLION - 1, B=2 * MILLION + 1) == [
        ("A", "B", 10**12),
        ("A", "B", 10**12),
        ("A", "B", MILLION),
    ]
