"""Rights on the accounts that a brokerage house keeps for its clients."""

import pytest

from tests.support.exchange import TUE, refusal
from tests.support.register import holdings, text_of


@pytest.fixture(autouse=True)
def client_account(ex):
    """A keeps A-1 for a client that is no register member."""
    ex.patch("board", "/members/A", brokerage_house=True, reason="Licence")
    ex.post("A", "/accounts", code="A-1", name="Fictional Mill")


def test_no_certificate_is_recorded_on_a_closed_account(ex):
    ex.post("A", "/accounts/A-1/close")
    with refusal("not_allowed"):
        ex.certify("A-1", 1000)
    assert holdings(ex, "A") == {}


def test_the_document_of_a_block_names_a_client_that_is_no_register_member(ex):
    ex.certify("A-1", 1000, number="X")
    block = ex.post("A", "/blocks", certificate="X", quantity=1000, account="A-1")
    assert ex.get(None, f"/verifications/{block['verification_code']}")["holder"] == "Fictional Mill"
    assert "Fictional Mill" in text_of(ex.request("A", "GET", f"/blocks/{block['id']}/document"))


def test_the_houses_own_rights_do_not_let_a_client_block_what_it_has_offered(ex):
    ex.certify("A", 5000)
    ex.certify("A-1", 1000, number="X")
    ex.at(TUE, "12:00")
    order = ex.sell("A", 600, "30.00", account="A-1")
    with refusal("insufficient_rights"):
        ex.post("A", "/blocks", certificate="X", quantity=401, account="A-1")
    ex.post("A", "/blocks", certificate="X", quantity=400, account="A-1")
    assert (holdings(ex, "A")["X"], ex.fresh(order)["status"]) == ((600, 400), "open")
