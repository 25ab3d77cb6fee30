"""An extra deal is for at most the shortfall, or the smallest cleared deal if that is more."""

from tests.support.control import set_terms
from tests.support.exchange import FRI, GREEN, pick, refusal


def test_a_shortfall_below_the_smallest_cleared_deal_is_bought_in_at_that_size(lacking):
    set_terms(lacking, GREEN, min_cleared_quantity=500)
    terms = {"instrument": GREEN, "price": "35.00", "seller": "OTC-C", "day": FRI}
    for code, quantity in (("too_small", 499), ("too_large", 501)):
        with refusal(code):
            lacking.post("A", "/otc-extra-deals", quantity=quantity, **terms)
    request = lacking.post("A", "/otc-extra-deals", quantity=500, **terms)
    assert pick(request, "status", "quantity") == ("requested", 500)
