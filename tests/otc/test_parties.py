"""Who may be a party to a deal, and on which account."""

import pytest

from tests.support.exchange import MON, refusal
from tests.support.otc import agree, confirm, outcome, propose
from tests.support.register import add_client, holdings


@pytest.fixture(autouse=True)
def entry_open(otc_day):
    pass


@pytest.mark.parametrize("party", ["A", "B"], ids=["seller", "buyer"])
def test_a_deal_is_dropped_when_either_party_has_lost_its_access(ex, party):
    deal = agree(ex, "A", "sell", 100, "10.00", "B")
    ex.post("board", f"/members/{party}/suspend-access", reason="Arrears")
    ex.at(MON, "13:30")
    assert (outcome(ex, deal), ex.trades()) == ("not_admitted", [])


def test_a_closed_account_can_neither_propose_nor_confirm(ex):
    ex.patch("board", "/members/B", brokerage_house=True, reason="Licence")
    ex.post("B", "/accounts", code="B-1", name="Client")
    ex.post("B", "/accounts/B-1/close")
    with refusal("not_allowed"):
        propose(ex, "B", "buy", 100, "10.00", "A", account="B-1")
    deal = propose(ex, "A", "sell", 100, "10.00", "B")
    with refusal("not_allowed"):
        confirm(ex, "B", deal, account="B-1")


def test_rights_bought_for_a_client_go_to_the_clients_account(ex):
    add_client(ex, "FARM", house="B")
    confirm(ex, "A", propose(ex, "B", "buy", 100, "10.00", "A", account="B-FARM"))
    ex.at(MON, "15:00")
    assert holdings(ex, "FARM") == {"G": (100, 0)}
