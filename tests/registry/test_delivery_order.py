"""A delivery takes the seller's earliest recorded certificates first."""

from tests.support.exchange import TUE
from tests.support.register import holdings


def test_an_older_certificate_received_in_the_same_run_is_delivered_first(ex):
    ex.certify("A", 100, number="OLD")
    ex.certify("B", 100, number="NEW")
    for member in "BC":
        ex.deposit(member, "10.00")
    ex.at(TUE, "12:00")
    ex.trade("B", "A", 100, "30.00")
    ex.trade("C", "B", 130, "30.00")
    ex.at(TUE, "15:00")
    assert holdings(ex, "C") == {"OLD": (100, 0), "NEW": (30, 0)}
    assert holdings(ex, "B") == {"NEW": (70, 0)}
