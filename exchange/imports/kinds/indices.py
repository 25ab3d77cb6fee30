from collections.abc import Sequence

from django.utils.translation import gettext_lazy as _

from exchange.imports.files import cells
from exchange.imports.files.tables import Column, Problem, Row, Values
from exchange.imports.kinds import base
from exchange.markets.models import Instrument
from exchange.members import roles
from exchange.members.models import User
from exchange.publication.models import Segment
from exchange.publication.operations import past
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import MAX_AMOUNT_GROSZE, MAX_PRICE_GROSZE

_SESSION = Segment.SESSION.value
_OTC = Segment.OTC.value


class Indices(base.Kind):
    code = "indices"
    roles = roles.BOARD
    result_page = "indices"
    title = _("Past index values")
    lead = _("Publish index values from before this exchange's own results. They are marked as imported.")
    columns = (
        Column("day", "Day", "Dzień", cells.day, required=True, also=["date", "data", "data sesji"]),
        Column(
            "instrument",
            "Instrument",
            "Instrument",
            base.code,
            _("Its code, such as PMOZE_A, or its index's name, such as TGEozea."),
            required=True,
            also=["index name", "nazwa indeksu"],
        ),
        base.choice_column(
            "segment",
            "Segment",
            "Segment",
            {_SESSION: _("Session"), _OTC: "OTC"},
            {"sesyjne": _SESSION, "pozasesyjne": _OTC, "TP": _OTC},
            hint=_("If blank, the session, unless the index's name ends in TP."),
        ),
        base.money_column(
            "index", "Index", "Indeks", 1, MAX_PRICE_GROSZE, required=True, also=["index value", "wartość indeksu"]
        ),
        base.quantity_column("volume", "Volume"),
        base.UNIT,
        base.money_column(
            "value", "Turnover", "Wartość obrotu", 0, MAX_AMOUNT_GROSZE, also=["wartość", "obrót"], hint=_("In all.")
        ),
    )

    def complete(self, values: Values, by: User, codes: base.Codes) -> None:
        instrument, segment = _series(values["instrument"], codes)
        if values.setdefault("segment", segment or _SESSION) != segment and segment:
            raise Refusal("invalid", "The index's name belongs to the other segment.", field="segment")
        values["instrument"] = instrument.code
        base.resolve_quantity(values, "volume", instrument.unit)

    def problems(self, by: User, rows: Sequence[Row]) -> list[Problem]:
        refused = past.refusals(by=by, rows=[_past(row) for row in rows])
        return [Problem.of(rows[position].number, refusal) for position, refusal in refused.items()]

    def totals(self, rows: Sequence[Row]) -> list[Phrase]:
        days = [row.values["day"] for row in rows]
        return [Phrase("Days from %(first)s to %(last)s", first=min(days), last=max(days))]

    def save(self, by: User, rows: Sequence[Row], reason: str) -> None:
        past.load_past_indices(by=by, rows=[_past(row) for row in rows], reason=reason)


def _series(written: str, codes: base.Codes) -> tuple[Instrument, str]:
    """The instrument and, if an index is named, its segment."""
    name = written.upper()
    if name in codes.instruments:
        return codes.instruments[name], ""
    for instrument in codes.instruments.values():
        if instrument.index_name and instrument.index_name.upper() == name.removesuffix("TP"):
            return instrument, _OTC if name.endswith("TP") else _SESSION
    return codes.instrument(written), ""


def _past(row: Row) -> past.PastIndex:
    values = row.values
    return past.PastIndex(
        values["day"],
        values["instrument"],
        values["segment"],
        values["index"].grosze,
        values["volume"].units if "volume" in values else None,
        values["value"].grosze if "value" in values else None,
        row.number,
    )
