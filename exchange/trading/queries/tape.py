"""Session trades without their parties, as members see them live."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db.models import DecimalField, F, OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Cast, TruncMinute

from exchange.markets.models import Instrument
from exchange.rules.events import SESSION_KINDS
from exchange.rules.units import WHOLE_BP, divide_half_up
from exchange.trading.models import Trade


def _session_trades() -> QuerySet[Trade]:
    return Trade.objects.filter(kind__in=SESSION_KINDS).exclude(status=Trade.Status.CANCELLED).order_by("-day", "-id")


def latest(instrument: str) -> QuerySet[Trade]:
    """Newest first."""
    return _session_trades().filter(instrument=instrument)


def latest_rows(instrument: str, day: date, count: int) -> list[Mapping[str, Any]]:
    """A day's newest trades, for the trading screen."""
    return list(latest(instrument).filter(day=day).values("id", "at", "price_grosze", "quantity")[:count])


def latest_prices_and_quantities(instrument: str, count: int) -> list[tuple[int, int]]:
    """Newest first, from any day."""
    return list(latest(instrument).values_list("price_grosze", "quantity")[:count])


@dataclass(frozen=True)
class LastPrice:
    price_grosze: int | None
    day: date | None
    # The last price of the session before that one.
    previous_grosze: int | None

    @property
    def change_bp(self) -> int | None:
        if not (self.price_grosze and self.previous_grosze):
            return None
        return divide_half_up((self.price_grosze - self.previous_grosze) * WHOLE_BP, self.previous_grosze)


def last_prices(codes: list[str]) -> dict[str, LastPrice]:
    trades = _session_trades().filter(instrument=OuterRef("code"))
    instruments = (
        Instrument.objects.filter(code__in=codes)
        .annotate(price=Subquery(trades.values("price_grosze")[:1]), day=Subquery(trades.values("day")[:1]))
        .annotate(previous=Subquery(trades.filter(day__lt=OuterRef("day")).values("price_grosze")[:1]))
    )
    return {code: LastPrice(*figures) for code, *figures in instruments.values_list("code", "price", "day", "previous")}


def by_minute(instrument: str, day: date) -> list[tuple[datetime, int, int]]:
    """Each minute with trades, its mean price and its volume."""
    weight = Cast("price_grosze", DecimalField(max_digits=38, decimal_places=0)) * F("quantity")
    minutes = latest(instrument).filter(day=day).values_list(TruncMinute("at"))
    sums = minutes.annotate(weight=Sum(weight), volume=Sum("quantity")).order_by(TruncMinute("at"))
    return [(minute, divide_half_up(int(weight), volume), volume) for minute, weight, volume in sums]
