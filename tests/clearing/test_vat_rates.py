"""VAT is at the rate of the day that a fee is for, whichever run charges it."""

from clearing import parameters
from exchange.members.models import Member
from exchange.sequencer.runner import sequenced
from tests.support.books import set_parameter
from tests.support.exchange import MON, TUE, pick, refusal


def test_a_fee_from_after_mondays_run_keeps_mondays_vat_rate(ex):
    set_parameter(parameters.EXCESS_ORDER_FEE, 10_000)
    set_parameter(parameters.VAT, 2300)
    set_parameter(parameters.VAT, 800, holds_from=TUE)
    with sequenced(None) as turn:
        Member.objects.filter(code="A").update(orders_per_second=0)
        turn.reference_changed()
    for day, time in ((MON, "16:00"), (TUE, "10:00")):
        ex.at(day, time)
        with refusal("throttled"):
            ex.buy("A", 1, "30.00")
    ex.at(TUE, "15:00")
    charges = [pick(charge, "statement", "day", "fee", "vat") for charge in ex.all("A", "/fees")]
    assert charges == [(TUE, MON, "100.00", "23.00"), (TUE, TUE, "100.00", "8.00")]
    assert ex.get("A", "/cover")["dues"] == "231.00"
