"""Checking every version of every result against the journal, and against the trades made by that time."""

from collections.abc import Mapping
from dataclasses import asdict

from msgspec import UNSET

from exchange.audit.chain import EntryRow
from exchange.audit.comparing import CHUNK, Discrepancy, Key, Mirror, Row, named
from exchange.audit.handlers import Handlers
from exchange.markets.models import Instrument
from exchange.publication.events import ResultOtcReleased, ResultSet
from exchange.publication.models import Result, Segment
from exchange.rules import indices
from exchange.rules.calendar import day_of
from exchange.rules.events import OTC_KINDS, SESSION_KINDS
from exchange.rules.units import Unit
from exchange.trading.events import TradeCancelled, TradeConcluded
from exchange.trading.models import Trade

_KEY = ("day", "instrument", "segment", "version")


def _figures(event: ResultSet) -> Row:
    figures = {
        "settlement_price_grosze": event.settlement_price_grosze,
        "settlement_method": event.settlement_method,
        "settlement_working": event.settlement_working,
        "trades": event.trades,
        "volume": event.volume,
        "weight": event.weight,
        "index_grosze": event.index_grosze,
        "value_grosze": event.value_grosze,
        "cleared_trades": event.cleared_trades,
        "max_price_grosze": event.max_price_grosze,
        "min_price_grosze": event.min_price_grosze,
        "uncleared_trades": event.uncleared_trades,
        "auction_price_grosze": event.auction_price_grosze,
    }
    return {column: None if value is UNSET else value for column, value in figures.items()}


class Results:
    def __init__(self, instruments: Mapping[str, Instrument]) -> None:
        self._instruments = instruments
        self._mirror = Mirror("result", Result.objects.filter(imported=False), *_KEY)
        # OTC results that are not public yet.
        self._withheld: dict[Key, Row] = {}
        self._last_trade = 0
        self._cancelled_seq: dict[int, int] = {}
        # For each result, the `seq` of the entry that set it, and the id of the latest trade by then.
        self._set_at: dict[Key, tuple[int, int]] = {}
        self._handlers = Handlers()
        self._handlers.add(TradeConcluded, self._trade_concluded)
        self._handlers.add(TradeCancelled, self._trade_cancelled)
        self._handlers.add(ResultSet, self._result_set)
        self._handlers.add(ResultOtcReleased, self._otc_released)

    def follow(self, entry: EntryRow) -> None:
        self._handlers.dispatch(entry)

    def _trade_concluded(self, _entry: EntryRow, event: TradeConcluded) -> None:
        self._last_trade = event.id

    def _trade_cancelled(self, entry: EntryRow, event: TradeCancelled) -> None:
        self._cancelled_seq[event.id] = entry.seq

    def _result_set(self, entry: EntryRow, event: ResultSet) -> None:
        key = event.day, event.instrument, event.segment, event.version
        row = self._mirror.open[key] = _figures(event) | {"published_at": entry.at, "superseded_at": None}
        if event.segment == Segment.OTC and event.version == 1:
            self._withheld[key] = row
            row["published_at"] = None
        if before := self._mirror.open.get((*key[:-1], event.version - 1)):
            before["superseded_at"] = entry.at
        self._set_at[key] = entry.seq, self._last_trade

    def _otc_released(self, entry: EntryRow, _event: ResultOtcReleased) -> None:
        for key in [key for key in self._withheld if key[0] <= day_of(entry.at)]:
            self._withheld.pop(key)["published_at"] = entry.at

    def finish(self) -> dict[str, int]:
        """Reads the table of trades, so call it once that has been checked."""
        for key, row in self._mirror.open.items():
            for column, value in self._from_trades(key).items():
                if row[column] != value:
                    figures = f"the trades give {value}, the journal has {row[column]}"
                    raise Discrepancy(f"result {named(key)}, {column}: {figures}")
        return {"results": self._mirror.finish()}

    def _from_trades(self, key: Key) -> Row:
        day, code, segment, _version = key
        seq, last_trade = self._set_at[key]
        instrument = self._instruments[code]
        kinds = OTC_KINDS if segment == Segment.OTC else SESSION_KINDS
        trades = Trade.objects.filter(day=day, instrument=code, kind__in=kinds, id__lte=last_trade).order_by("id")
        rows = trades.values_list("id", "kind", "price_grosze", "quantity").iterator(CHUNK)
        not_yet_cancelled = (
            (kind, price_grosze, quantity)
            for trade, kind, price_grosze, quantity in rows
            if self._cancelled_seq.get(trade, seq) >= seq
        )
        figures = asdict(indices.summarise(Unit(instrument.unit), not_yet_cancelled))
        return figures if instrument.index_name else figures | {"index_grosze": None}
