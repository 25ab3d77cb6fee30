"""What differs between the three markets, as data."""

from dataclasses import dataclass
from datetime import time

RPM = "RPM"
RIF = "RIF"
RTPM = "RTPM"
# Bilateral deals in RPM instruments keep their own days and hours, so the calendar lists them beside the markets.
OTC = "OTC"


@dataclass(frozen=True, slots=True)
class Hours:
    weekdays: frozenset[int]
    opens: time
    closes: time


@dataclass(frozen=True, slots=True)
class Market:
    code: str
    opens_with_auction: bool = False
    checks_cash: bool = False
    checks_holdings: bool = False
    has_static_band: bool = False
    has_dynamic_band: bool = False
    max_quantity: int | None = None
    # Financial instruments: public book and trades, regulatory order fields, cancellable trades.
    regulated: bool = False
    futures: bool = False


MARKETS = {
    RPM: Market(RPM, opens_with_auction=True, checks_cash=True, checks_holdings=True),
    RIF: Market(RIF, checks_holdings=True, has_static_band=True, max_quantity=10_000, regulated=True),
    RTPM: Market(RTPM, has_static_band=True, has_dynamic_band=True, max_quantity=100, regulated=True, futures=True),
}
REGULATED = [code for code, market in MARKETS.items() if market.regulated]

STANDING_HOURS = {
    RPM: Hours(frozenset({1, 3}), time(11), time(13, 30)),
    RIF: Hours(frozenset(range(5)), time(11), time(14)),
    RTPM: Hours(frozenset({1, 3}), time(8), time(14)),
    OTC: Hours(frozenset({0, 2}), time(9, 30), time(13, 30)),
}
