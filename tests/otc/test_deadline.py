"""The deadline binds the parties even when the deals are taken late."""

from tests.support.control import broken
from tests.support.exchange import MON, refusal
from tests.support.otc import act, agree, outcome


def test_nobody_withdraws_from_the_deadline_on_while_acceptance_waits_for_a_repair(otc_day):
    deal = agree(otc_day, "A", "sell", 100, "10.00", "B")
    with broken("close_otc_entry"):
        otc_day.at(MON, "13:30")
    with refusal("market_closed"):
        act(otc_day, "B", deal, "withdraw")
    assert outcome(otc_day, deal) == "confirmed"
