"""Every version of every result: as the journal published it, and as the trades of that moment give it."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import date

from exchange.audit.chain import Line
from exchange.audit.comparing import CHUNK, Discrepancy, Key, Mirror, Row, named
from exchange.markets.models import Instrument
from exchange.publication.models import Result, Segment
from exchange.rules import indices
from exchange.rules.calendar import day_of
from exchange.rules.events import OTC_KINDS, SESSION_KINDS
from exchange.rules.units import Unit
from exchange.trading.models import Trade

_KEY = ("day", "instrument", "segment", "version")
_NO_SETTLEMENT = dict.fromkeys(("settlement_price_grosze", "settlement_method", "settlement_working"))


class Results:
    def __init__(self, instruments: Mapping[str, Instrument]) -> None:
        self._instruments = instruments
        self._mirror = Mirror("result", Result.objects.filter(imported=False), *_KEY)
        self._withheld: dict[Key, Row] = {}
        self._last_trade = 0
        self._cancelled_seq: dict[int, int] = {}
        # The entry that set each result, and the latest trade by then.
        self._set_at: dict[Key, tuple[int, int]] = {}

    def follow(self, entry: Line) -> None:
        match entry.kind:
            case "trade.concluded":
                self._last_trade = entry.data["id"]
            case "trade.cancelled":
                self._cancelled_seq[entry.data["id"]] = entry.seq
            case "result.set":
                self._set(entry)
            case "result.otc_released":
                for key in [key for key in self._withheld if key[0] <= day_of(entry.at)]:
                    self._withheld.pop(key)["published_at"] = entry.at

    def _set(self, entry: Line) -> None:
        figures = dict(entry.data)
        day, segment, version = date.fromisoformat(figures.pop("day")), figures.pop("segment"), figures.pop("version")
        key = day, entry.instrument, segment, version
        row = self._mirror.open[key] = _NO_SETTLEMENT | figures | {"published_at": entry.at, "superseded_at": None}
        if segment == Segment.OTC and version == 1:
            self._withheld[key] = row
            row["published_at"] = None
        if before := self._mirror.open.get((*key[:-1], version - 1)):
            before["superseded_at"] = entry.at
        self._set_at[key] = entry.seq, self._last_trade

    def finish(self) -> dict[str, int]:
        """Reads the table of trades, so call it once that has been checked."""
        for key, row in self._mirror.open.items():
            for column, value in self._from_trades(key).items():
                if row[column] != value:
                    figures = f"the trades give {value}, the journal has {row[column]}"
                    raise Discrepancy(f"result {named(key)}, {column}: {figures}")
        return {"results": self._mirror.finish()}

    def _from_trades(self, key: Key) -> Row:
        (day, code, segment, _version), (seq, last_trade) = key, self._set_at[key]
        instrument, kinds = self._instruments[code], OTC_KINDS if segment == Segment.OTC else SESSION_KINDS
        made = Trade.objects.filter(day=day, instrument=code, kind__in=kinds, id__lte=last_trade).order_by("id")
        standing = (
            (kind, price_grosze, quantity)
            for trade, kind, price_grosze, quantity in made.values_list(
                "id", "kind", "price_grosze", "quantity"
            ).iterator(CHUNK)
            if self._cancelled_seq.get(trade, seq) >= seq
        )
        figures = asdict(indices.summarise(Unit(instrument.unit), standing))
        return figures if instrument.index_name else figures | {"index_grosze": None}
