"""A futures trade pays its fee when it is made, and not again at delivery."""

from clearing import parameters
from exchange.rules.units import Unit
from tests.support.books import set_parameter
from tests.support.exchange import MAY, pick
from tests.support.futures import DELIVERY, EXPIRY_TUE, expiry_week


def test_a_delivery_trade_pays_no_fee(database):
    ex = expiry_week()
    set_parameter(parameters.FEE_BY_VOLUME[Unit.CONTRACT], 2)
    set_parameter(parameters.FEE_BY_VOLUME[Unit.KWH], 8)
    ex.endow("AB")
    ex.trade("B", "A", 1, "100.00", MAY)
    ex.at(DELIVERY, "15:00")
    assert ex.trades("kind", "status") == [("continuous", "settled"), ("delivery", "settled")]
    for member in "AB":
        assert [pick(charge, "day", "fee") for charge in ex.all(member, "/fees")] == [(EXPIRY_TUE, "20.00")]
