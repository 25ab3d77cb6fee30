"""The columns in which results are shown and downloaded."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.utils.safestring import SafeString
from django.utils.translation import gettext, pgettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from exchange.members import language
from exchange.publication import labels, queries
from exchange.publication.models import Result, Segment
from exchange.publication.views.base import day_url, index_url
from exchange.rules.markets import OTC, RPM, RTPM
from exchange.rules.units import Unit, scaled
from exchange.web import columns, markup
from exchange.web.columns import Column
from exchange.web.pages import url

_UNIT = "instrument.unit"


def short_measure(units: int, unit: str) -> str:
    """The quantity in MWh or toe, without trailing zeros."""
    return language.number(scaled(units, Unit(unit).decimals).normalize())


def name_of(result: Result) -> str:
    return result.index_name or result.instrument_id


def _unless_unknown(name: str) -> Callable[[Result], int | None]:
    """An imported day has no count of trades, and perhaps no volume: unknown, not zero."""
    return lambda result: None if result.imported and not getattr(result, name) else getattr(result, name)


def badge(result: Result) -> str:
    if result.imported:
        return columns.badge_html(pgettext("result", "Imported"))
    return columns.badge_html(pgettext("result", "Corrected"), "warn") if result.version > 1 else ""


def with_badge(column: Column, result_of: Callable[[Any], Result] = lambda row: row) -> Column:
    """The column, with a badge on a corrected or imported result. The badge is first, so digits align."""

    def display(value: Any, row: Any) -> str:
        return SafeString(f"{badge(result_of(row))} {markup.escaped(column.display(value, row))}")

    return replace(column, display=display)


def change(source: Callable[[Any], int | None]) -> Column:
    column = columns.percent(pgettext_lazy("of a price", "Change"), source, key="change_percent")
    return replace(column, display=lambda value, row: columns.change_html(source(row) or 0))


def export_only(*extra: Column) -> list[Column]:
    return [replace(column, export_only=True) for column in extra]


def _working_url(result: Result) -> str:
    return url("settlement-price", result.day, result.instrument_id)


DAY = columns.day(_("Date"), "day", key="date", link=lambda result: day_url(result.day))
NAME = columns.code(_("Index"), name_of, key="name", link=lambda result: index_url(name_of(result)))
SERIES = replace(NAME, label=_("Series"))
INSTRUMENT = columns.code(_("Instrument"), "instrument_id", key="instrument", wide=True)
SEGMENT = columns.badge(_("Segment"), "segment", labels=labels.SEGMENTS)
INDEX = columns.price(_("Index value"), "index_grosze", unit=_UNIT)
SETTLEMENT = columns.price(_("Settlement price"), "settlement_price_grosze", unit=_UNIT, link=_working_url)
METHOD = columns.number(_("Method"), "settlement_method")
PRICE_UNIT = columns.text(_("Price unit"), lambda result: language.price_unit_name(result.instrument.unit))
CHANGE = change(queries.change_bp)
AUCTION_PRICE = columns.price(_("Auction price"), "auction_price_grosze")
LOW = columns.price(_("Lowest price"), "min_price_grosze")
HIGH = columns.price(_("Highest price"), "max_price_grosze")
VOLUME = columns.quantity(_("Volume"), _unless_unknown("volume"), unit=_UNIT)
VALUE = columns.money(_("Value"), _unless_unknown("value_grosze"))
TRADES = columns.number(_("Trades"), _unless_unknown("trades"))
CLEARED = columns.number(_("Cleared deals"), _unless_unknown("cleared_trades"), key="cleared_trades")
UNCLEARED = columns.number(_("Uncleared deals"), _unless_unknown("uncleared_trades"), key="uncleared_trades")
VERSION = columns.number(_("Version"), "version")
# The exchange's own reasons are stored in English; one that the board typed has no translation and stays as it is.
CORRECTION = columns.text(_("Reason for the correction"), lambda result: gettext(result.correction), key="correction")
IMPORTED = columns.yes_no(pgettext_lazy("result", "Imported"), "imported")
PUBLISHED = columns.instant(pgettext_lazy("result", "Published"), "published_at")
PROVENANCE = [VERSION, CORRECTION, IMPORTED, PUBLISHED]
EVERYTHING = [
    *(DAY, NAME, INSTRUMENT, SEGMENT, INDEX, SETTLEMENT, METHOD, PRICE_UNIT, CHANGE, AUCTION_PRICE, LOW, HIGH),
    *(VOLUME, VALUE, TRADES, CLEARED, UNCLEARED, *PROVENANCE),
]


def of_group(group: str) -> list[Column]:
    """The columns that apply to a group of results, which is a market or `OTC`."""
    price = SETTLEMENT if group == RTPM else INDEX
    more = {RPM: [AUCTION_PRICE], OTC: [CLEARED, UNCLEARED], RTPM: [METHOD]}.get(group, [])
    return [price, CHANGE, VOLUME, LOW, HIGH, VALUE, TRADES, *more]


def group_of(market: str, segment: str) -> str:
    return OTC if segment == Segment.OTC else market
