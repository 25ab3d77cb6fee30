"""What must hold after every day. Expected figures come from the traders' own count and from single trades."""

from collections import Counter

from django.db.models import Sum

from clearing import recount
from clearing.models import AllowanceBalance, CashBalance
from exchange.publication.models import Result
from exchange.sequencer.models import ScheduledStep
from exchange.sequencer.runner import sequenced
from exchange.trading.models import Trade
from registry.models import Holding
from tests.simulation.traders import MEMBERS, grosze


def check_day(ex, traders):
    assert list(ScheduledStep.objects.filter(state="failed").values_list("step", "error")) == []
    with sequenced(None) as turn:
        assert [str(difference) for difference in recount.differences(turn)] == []
    _check_conservation(traders)
    _check_futures(ex)


def _check_conservation(traders):
    books = Counter(dict(CashBalance.objects.values_list("book").annotate(Sum("amount_grosze"))))
    assert (books["cash"], books["house"]) == (traders.cash_grosze, 0)
    units = Counter(dict(AllowanceBalance.objects.values_list("instrument").annotate(Sum("quantity"))))
    for instrument, free, blocked in Holding.objects.values_list("certificate__instrument", "free", "blocked"):
        units[instrument] += free + blocked
    assert units == traders.units


def _check_futures(ex):
    """Positions sum to zero and agree with the trades, and so do margins and margin calls."""
    settled = Result.objects.filter(superseded_at=None, settlement_price_grosze__isnull=False).order_by("day")
    prices = dict(settled.values_list("instrument", "settlement_price_grosze"))
    nets, gains, margins = Counter(), Counter(), Counter()
    for trade in Trade.objects.filter(instrument__market="RTPM", status="concluded"):
        for member, contracts in ((trade.buyer_id, trade.quantity), (trade.seller_id, -trade.quantity)):
            nets[member, trade.instrument_id] += contracts
            gains[member] += contracts * (prices[trade.instrument_id] - trade.price_grosze) * 1000
    for (member, series), net in nets.items():
        margins[member] += abs(net) * prices[series] * 100

    reported = ex.all("clearing", "/positions?flat=true")
    assert {(row["account"], row["instrument"]): row["net"] for row in reported} == dict(nets)
    for series in {row["instrument"] for row in reported}:
        rows = [row for row in reported if row["instrument"] == series]
        assert (sum(row["net"] for row in rows), sum(grosze(row["gain"]) for row in rows)) == (0, 0)
    unmet = {
        call["member"]: grosze(call["missing"]) for call in ex.all("clearing", "/margin-calls") if not call["met_at"]
    }
    for member in MEMBERS:
        cover = ex.get(member, "/cover")
        assert grosze(cover["margin"]) == margins[member] + max(0, -gains[member]), member
        assert unmet.get(member, 0) == max(0, -grosze(cover["limit"])), member
