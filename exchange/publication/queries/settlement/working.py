"""How a settlement price was reached, in the form that is stored and published. It names no member, order or trade."""

from datetime import UTC, datetime, timedelta
from fractions import Fraction
from typing import Any

from exchange.publication.events import OrderPair, PairedOrder, SettlementWorking
from exchange.rules.settlement_price import Life, Pair, Settings, Working
from exchange.rules.units import divide_half_up, scaled

# A `SettlementWorking`, or a part of one, as it is read back from the JSON column.
Stored = dict[str, Any]
_PLACES = 6
_MINUTE = timedelta(minutes=1)


def _decimal(value: Fraction) -> str:
    """Rounded for display only: the price itself is computed from the exact fractions."""
    return f"{scaled(divide_half_up(value.numerator * 10**_PLACES, value.denominator), _PLACES):f}"


def _pln(grosze: Fraction) -> str:
    return _decimal(grosze / 100)


def stamp(at: datetime) -> str:
    return at.astimezone(UTC).isoformat()


def _paired_order(life: Life) -> PairedOrder:
    return {"price_grosze": life.price_grosze, "start": stamp(life.start), "end": stamp(life.end)}


def _pair(pair: Pair) -> OrderPair:
    return {
        "bid": _paired_order(pair.bid),
        "ask": _paired_order(pair.ask),
        "midpoint": _pln(pair.midpoint),
        "spread_percent": _decimal(pair.spread * 100),
    }


def _closing_correction(working: Working) -> str | None:
    if working.corrected_price > working.starting_price and working.price_grosze == working.closing_bid_grosze:
        return "raised"
    if working.corrected_price < working.starting_price and working.price_grosze == working.closing_ask_grosze:
        return "lowered"
    return None


def stored(working: Working, *, previous_grosze: int | None, closes: datetime, settings: Settings) -> SettlementWorking:
    return {
        "closes": stamp(closes),
        "window_opens": stamp(closes - settings.window),
        "settings": {
            "window_minutes": settings.window // _MINUTE,
            "trades_in_window": settings.trades_in_window,
            "trades_before_window": settings.trades_before_window,
            "widest_spread_bp": settings.widest_spread_bp,
            "shortest_life_minutes": settings.shortest_life // _MINUTE,
            "end_period_minutes": settings.end_period // _MINUTE,
        },
        "previous_grosze": previous_grosze,
        "trades": [
            {"at": stamp(execution.at), "price_grosze": execution.price_grosze, "balancing": execution.balancing}
            for execution in working.executions
        ],
        "mean": None if working.mean is None else _pln(working.mean),
        "pair": _pair(working.pair) if working.pair else None,
        "weight": None if working.weight is None else _decimal(working.weight),
        "related": [
            {
                "instrument": series.instrument,
                "price_grosze": series.price_grosze,
                "previous_grosze": series.previous_grosze,
                "implied": _pln(series.implied),
            }
            for series in working.related
        ],
        "starting_price": _pln(working.starting_price),
        "closing_bid_grosze": working.closing_bid_grosze,
        "closing_ask_grosze": working.closing_ask_grosze,
        "closing_correction": _closing_correction(working),
        "computed_grosze": working.price_grosze,
        "replacement": None,
    }
