"""Each instrument's fair price at a moment: a seeded random walk that any process can compute for any date."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from random import Random

from exchange.markets.models import Instrument
from exchange.rules.calendar import day_of
from exchange.rules.instruments import EUA, PMEF_F, PMOZE, PMOZE_A, PMOZE_BIO
from exchange.rules.units import WHOLE_BP

_DAY_SECONDS = 86_400
# Slow and quick swings that add up: each one's period in seconds, and its amplitude in basis points.
_SWINGS = ((23 * _DAY_SECONDS, 420), (6 * _DAY_SECONDS, 220), (_DAY_SECONDS, 90), (2400, 35), (240, 12))
_CARRY_BP_A_YEAR = 350


@dataclass(frozen=True)
class Profile:
    price_grosze: int
    # A usual order, in the instrument's units.
    lot: int
    # How many orders the simulated members keep on each side.
    depth: int
    # Scales how far the price swings.
    volatility_percent: int = 100


_PROFILES = {
    PMOZE_A.code: Profile(2700, 4_500_000, 12),
    PMOZE.code: Profile(2450, 150_000, 3),
    PMOZE_BIO.code: Profile(30_050, 400_000, 4, 15),
    PMEF_F.code: Profile(227_000, 120_000, 7, 45),
    EUA.code: Profile(31_500, 900, 6, 120),
}
_OTHER_EFFICIENCY = Profile(214_000, 25_000, 3, 45)
_FUTURES = Profile(2700, 6, 5)


def profile(instrument: Instrument) -> Profile:
    return _FUTURES if instrument.rules.futures else _PROFILES.get(instrument.code, _OTHER_EFFICIENCY)


def shifted(price_grosze: int, by_bp: int) -> int:
    return (price_grosze * (WHOLE_BP + by_bp) + WHOLE_BP // 2) // WHOLE_BP


def fair_grosze(instrument: Instrument, now: datetime) -> int:
    """Futures follow the rights that they deliver, and cost more the later they expire."""
    walk = instrument.code
    carry_bp = 0
    if instrument.rules.futures and instrument.last_day:
        walk = PMOZE_A.code
        carry_bp = (instrument.last_day - day_of(now)).days * _CARRY_BP_A_YEAR // 365
    swing_bp = 0
    for period, amplitude_bp in _SWINGS:
        knot, past = divmod(int(now.timestamp()), period)
        before, after = (_knot_bp(walk, period, number, amplitude_bp) for number in (knot, knot + 1))
        swing_bp += before + (after - before) * past // period
    usual = profile(instrument)
    return shifted(usual.price_grosze, swing_bp * usual.volatility_percent // 100 + carry_bp)


@lru_cache(maxsize=256)
def _knot_bp(walk: str, period: int, number: int, amplitude_bp: int) -> int:
    return Random(f"{walk} {period} {number}").randint(-amplitude_bp, amplitude_bp)
