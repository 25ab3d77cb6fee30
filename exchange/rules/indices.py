"""A day's figures for one instrument."""

from collections.abc import Iterable
from dataclasses import dataclass

from exchange.rules.events import TradeKind
from exchange.rules.units import Unit, divide_half_up, value_grosze


@dataclass(slots=True)
class Figures:
    """A price that does not exist is None, which is not the same as zero."""

    index_grosze: int | None = None
    auction_price_grosze: int | None = None
    min_price_grosze: int | None = None
    max_price_grosze: int | None = None
    volume: int = 0
    value_grosze: int = 0
    # The sum of price times quantity, from which the means of longer periods are exact.
    weight: int = 0
    trades: int = 0
    cleared_trades: int = 0
    uncleared_trades: int = 0


def summarise(unit: Unit, trades: Iterable[tuple[str, int, int]]) -> Figures:
    """`trades` gives each trade's kind, price and quantity."""
    day = Figures()
    for kind, price_grosze, quantity in trades:
        day.trades += 1
        day.cleared_trades += kind == TradeKind.OTC_CLEARED
        day.uncleared_trades += kind == TradeKind.OTC_UNCLEARED
        day.volume += quantity
        day.weight += price_grosze * quantity
        day.value_grosze += value_grosze(unit, price_grosze, quantity)
        day.min_price_grosze = min(day.min_price_grosze or price_grosze, price_grosze)
        day.max_price_grosze = max(day.max_price_grosze or price_grosze, price_grosze)
        if kind == TradeKind.AUCTION:
            day.auction_price_grosze = price_grosze
    if day.volume:
        day.index_grosze = divide_half_up(day.weight, day.volume)
    return day
