"""The buy-in day follows the calendar of the market in which the seller fell short."""

from tests.support.control import set_terms
from tests.support.exchange import EUA, FRI, THU, pick
from tests.support.futures import cancel_trade


def test_allowances_missing_on_thursday_are_bought_in_on_friday_when_rights_do_not_trade(ex):
    ex.post("clearing", "/allowances", account="A", instrument=EUA, quantity=10)
    set_terms(ex, EUA, reference_price="300.00")
    ex.at(THU, "11:00")
    ex.trade("B", "A", 10, "300.00", EUA)
    ex.trade("C", "B", 10, "300.00", EUA)
    # B has resold what it now never bought.
    cancel_trade(ex, ex.trades()[0])
    ex.at(THU, "15:00")
    (shortfall,) = ex.all("B", "/shortfalls")
    assert pick(shortfall, "instrument", "missing", "buy_by") == (EUA, 10, FRI)
