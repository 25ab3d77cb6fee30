"""All three markets through sandbox time. `SIMULATION=year` runs all of 2027, and `SIMULATION_SEED` picks the seed."""

import os
from collections import Counter
from datetime import date

import pytest

from clearing.futures.models import DeliveredPosition, MarginCall
from exchange.publication.models import Result
from exchange.rules.calendar import days
from exchange.trading.models import Trade
from tests.simulation.checks import check_day
from tests.simulation.traders import MEMBERS, Traders
from tests.support.exchange import MAY, NOV, Exchange

pytestmark = pytest.mark.long

# First and last day, and the series that expire between them. The short span ends after Corpus Christi.
SPANS = {
    "short": (date(2027, 5, 13), date(2027, 5, 28), {MAY}),
    "year": (date(2027, 1, 1), date(2027, 12, 31), {MAY, NOV}),
}


def test_rights_and_cash_are_conserved_and_positions_sum_to_zero(database):
    first, last, expiring = SPANS[os.environ.get("SIMULATION", "short")]
    seed = os.environ.get("SIMULATION_SEED", "1")
    ex = Exchange(first, "00:00", seed=seed, members=MEMBERS)
    traders = Traders(ex, seed)
    traders.endow()
    for day in days(first, last):
        try:
            traders.live(str(day))
            check_day(ex, traders)
        except Exception as error:
            error.add_note(f"on {day}, with SIMULATION_SEED={seed}")
            raise

    seen = traders.seen + Counter(f"trades: {kind}" for kind in Trade.objects.values_list("kind", flat=True))
    methods = Result.objects.filter(superseded_at=None).exclude(settlement_method=None)
    seen.update(f"settlement method {method}" for method in methods.values_list("settlement_method", flat=True))
    seen.update(
        {"margin calls": MarginCall.objects.count(), "results corrected": Result.objects.filter(version=2).count()}
    )
    print("", *(f"{count:>7} {what}" for what, count in sorted(seen.items())), sep="\n")
    assert set(DeliveredPosition.objects.values_list("instrument", flat=True)) == expiring
    kinds = (f"trades: {kind}" for kind in ("auction", "continuous", "otc_cleared", "delivery"))
    assert [what for what in (*kinds, "suspensions", "trades cancelled", "margin calls") if not seen[what]] == []
