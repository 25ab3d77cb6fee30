"""A session's trades, orders and settings, as the inputs of `rules.settlement_price`."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta

from exchange.markets.reference import Reference
from exchange.publication import parameters
from exchange.publication.hooks import ANNULLED_PERIODS
from exchange.rules.events import TradeKind
from exchange.rules.settlement_price import Execution, Life, SeriesDay, Settings
from exchange.trading.models import Trade
from exchange.trading.queries.session_history import session_history


def settings_of(reference: Reference, day: date) -> Settings:
    return Settings(
        window=timedelta(minutes=reference.value(parameters.WINDOW, day)),
        trades_in_window=reference.value(parameters.TRADES_IN_WINDOW, day),
        trades_before_window=reference.value(parameters.TRADES_BEFORE_WINDOW, day),
        widest_spread_bp=reference.value(parameters.WIDEST_SPREAD, day),
        shortest_life=timedelta(minutes=reference.value(parameters.SHORTEST_LIFE, day)),
        end_period=timedelta(minutes=reference.value(parameters.END_PERIOD, day)),
    )


def series_day(code: str, day: date, closes: datetime, previous_grosze: int | None) -> SeriesDay:
    if previous_grosze is None:
        # A series takes no orders until it has a reference price.
        return SeriesDay(None)
    lives = _lives(code, day, closes)
    for since, until in ANNULLED_PERIODS.get()(code, day):
        lives = [part for life in lives for part in _outside(life, since, until)]
    return SeriesDay(previous_grosze, _executions(code, day), lives)


def _executions(code: str, day: date) -> list[Execution]:
    """The session's trades in order. All the trades of one balancing count as a single execution."""
    trades = Trade.objects.filter(day=day, instrument=code).exclude(status=Trade.Status.CANCELLED).order_by("id")
    executions = {}
    rows = trades.values_list("id", "kind", "call_number", "at", "price_grosze")
    for trade_id, kind, auction_number, at, price in rows:
        balancing = kind == TradeKind.BALANCING
        executions[kind, auction_number if balancing else trade_id] = Execution(at, price, balancing)
    return list(executions.values())


def _lives(code: str, day: date, closes: datetime) -> list[Life]:
    """Each unbroken time that an order spent in the book with one priority, which fills and reductions keep."""
    lives: dict[tuple[int, int, int], Life] = {}
    quantities: dict[int, int] = {}
    for spell in session_history(code, day, until=closes).spells:
        key = spell.order, spell.priority, spell.period
        if life := lives.get(key):
            reduced_at = life.reduced_at if spell.quantity == quantities[spell.order] else spell.start
            lives[key] = replace(life, end=spell.end, reduced_at=reduced_at)
        else:
            lives[key] = Life(spell.side, spell.price_grosze, spell.start, spell.end)
        quantities[spell.order] = spell.quantity
    return list(lives.values())


def _outside(life: Life, since: datetime, until: datetime) -> Iterator[Life]:
    """The parts of `life` before and after an annulled period."""
    if life.start < since:
        yield replace(life, end=min(life.end, since))
    if life.end > until:
        start = max(life.start, until)
        yield replace(life, start=start, reduced_at=life.reduced_at and max(life.reduced_at, start))
