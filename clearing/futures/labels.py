"""Display text and tables for a settlement price's working: the stored record of how it was calculated."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.publication.models import Result
from exchange.publication.queries.settlement.working import Stored
from exchange.rules.calendar import WARSAW
from exchange.rules.refusal import Phrase
from exchange.rules.settlement_price import Method
from exchange.rules.units import Money, Unit, scaled
from exchange.web import columns
from exchange.web.pages import Fact
from exchange.web.tables import Table

METHODS: dict[Any, StrOrPromise] = {
    0: _("0: previous price"),
    1: _("1: trades in the window"),
    2: _("2: best pair, earlier trades"),
    3: _("3: other series"),
    "board": _("Set by the board"),
}
_CENT = Decimal("0.01")


def _stored(result: Result) -> Stored:
    stored: Stored = result.settlement_working or {}
    return stored


def method_of(result: Result) -> int | str | None:
    return "board" if _stored(result)["replacement"] else result.settlement_method


def _figure(text: str) -> Decimal:
    """With two decimals, or as many more as it needs."""
    value = Decimal(text)
    return value.quantize(_CENT) if value == value.quantize(_CENT) else value.normalize()


def _clock(stamp: str) -> str:
    return f"{datetime.fromisoformat(stamp).astimezone(WARSAW):%H:%M}"


def working_steps(result: Result) -> list[Phrase]:
    stored = _stored(result)
    steps = [*_method_steps(result.settlement_method, stored), _closing_correction(stored)]
    steps.append(Phrase("Rounded to the grosz, the price is %(price)s.", price=Money(stored["computed_grosze"])))
    if board := stored["replacement"]:
        price = Money(board["price_grosze"])
        steps.append(
            Phrase("The board replaced it with %(price)s. Reason: %(reason)s", price=price, reason=board["reason"])
        )
    return steps


def _method_steps(method: int | None, stored: Stored) -> Iterator[Phrase]:
    window = {"opens": _clock(stored["window_opens"]), "closes": _clock(stored["closes"])}
    start = _figure(stored["starting_price"])
    previous = Money(stored["previous_grosze"])
    if method == Method.TRADES_IN_WINDOW:
        yield Phrase("The series traded in the observation window, from %(opens)s to %(closes)s.", **window)
        yield Phrase("The plain mean of the last trades in the window is %(mean)s.", mean=start)
        return
    yield Phrase("The series did not trade in the observation window, from %(opens)s to %(closes)s.", **window)
    if method == Method.PAIR_AND_EARLIER_TRADES:
        yield from _pair_and_earlier_trades(stored)
        return
    yield Phrase("It did not trade earlier in the session either, and no pair of orders qualified.")
    if method == Method.OTHER_SERIES:
        yield Phrase(
            "Its previous price, %(previous)s, is moved in proportion to each series that was priced by method 1 or 2. "
            "The mean of the prices so implied is %(mean)s.",
            previous=previous,
            mean=start,
        )
    else:
        yield Phrase(
            "No other series was priced by method 1 or 2, so the previous price, %(previous)s, is taken.",
            previous=previous,
        )


def _pair_and_earlier_trades(stored: Stored) -> Iterator[Phrase]:
    pair = stored["pair"]
    mean = stored["mean"] and _figure(stored["mean"])
    if mean:
        yield Phrase("The plain mean of the last trades before the window is %(mean)s.", mean=mean)
    if not pair:
        yield Phrase("No pair of orders qualified, so that mean is taken.")
        return
    midpoint, spread = _figure(pair["midpoint"]), _figure(pair["spread_percent"])
    yield Phrase(
        "The best pair of orders has a spread of %(spread)s%% and a midpoint of %(midpoint)s.",
        spread=spread,
        midpoint=midpoint,
    )
    if not mean:
        yield Phrase("There were no earlier trades, so that midpoint is taken.")
        return
    yield Phrase(
        "The mean's weight is %(spread)s%% ÷ %(widest)s%% = %(weight)s, which gives "
        "%(mean)s × %(weight)s + %(midpoint)s × %(rest)s = %(price)s.",
        spread=spread,
        widest=scaled(stored["settings"]["widest_spread_bp"], 2),
        weight=_figure(stored["weight"]),
        rest=_figure(str(1 - Decimal(stored["weight"]))),
        mean=mean,
        midpoint=midpoint,
        price=_figure(stored["starting_price"]),
    )


def _closing_correction(stored: Stored) -> Phrase:
    price = Money(stored["computed_grosze"])
    if stored["closing_correction"] == "raised":
        return Phrase(
            "A buy order at %(price)s stood unmodified through the end period, so the price is raised to it.",
            price=price,
        )
    if stored["closing_correction"] == "lowered":
        return Phrase(
            "A sell order at %(price)s stood unmodified through the end period, so the price is lowered to it.",
            price=price,
        )
    return Phrase(
        "No higher buy order or lower sell order stood through the end period, so there is no closing correction."
    )


def working_inputs(result: Result) -> list[Fact]:
    stored = _stored(result)
    used = stored["settings"]

    def price(name: str) -> Money | None:
        return Money(stored[name]) if stored[name] else None

    return [
        (_("Previous price"), price("previous_grosze")),
        (_("Best bid of the end period"), price("closing_bid_grosze")),
        (_("Best ask of the end period"), price("closing_ask_grosze")),
        (_("Observation window"), f"{used['window_minutes']} min"),
        (_("End period"), f"{used['end_period_minutes']} min"),
        (_("Most trades averaged in the window"), used["trades_in_window"]),
        (_("Most trades averaged before the window"), used["trades_before_window"]),
        (_("Widest spread of a pair (per cent)"), scaled(used["widest_spread_bp"], 2)),
        (_("Shortest life of an order in a pair"), f"{used['shortest_life_minutes']} min"),
    ]


def _moment(label: StrOrPromise, name: str) -> columns.Column:
    return columns.instant(label, lambda row: datetime.fromisoformat(row[name]), seconds=True, key=name)


def working_tables(result: Result) -> list[Table]:
    stored = _stored(result)
    pair = stored["pair"]
    price = columns.price(_("Price"), "price_grosze", unit=Unit.CONTRACT)
    orders = [pair["bid"] | {"side": "buy"}, pair["ask"] | {"side": "sell"}] if pair else []
    trade_columns = [_moment(_("Time"), "at"), price, columns.yes_no(_("A balancing, counted once"), "balancing")]
    order_columns = [
        columns.side(_("Side"), "side"),
        price,
        _moment(_("In the book from"), "start"),
        _moment(_("In the book until"), "end"),
    ]
    series_columns = [
        columns.code(
            _("Series"),
            "instrument",
            link=lambda row: reverse("settlement-price", args=[result.day, row["instrument"]]),
        ),
        columns.price(_("Previous price"), "previous_grosze"),
        columns.price(_("Settlement price"), "price_grosze"),
        columns.number(_("Implied price"), lambda row: _figure(row["implied"])),
    ]
    tables = [
        Table(trade_columns, stored["trades"], _("Trades averaged"), "trades"),
        Table(order_columns, orders, _("Best pair of orders"), "pair"),
        Table(series_columns, stored["related"], _("Series priced by method 1 or 2"), "related"),
    ]
    return [table for table in tables if table.rows]
