"""Changing and lifting price bands, for good or for a set time."""

from datetime import datetime

from django.utils.translation import gettext_lazy as _

from exchange.control import events, queries
from exchange.control.models import BandChange
from exchange.control.operations.notifying import announce_decision, with_reason
from exchange.markets.models import Instrument
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import scaled
from exchange.sequencer import timetable
from exchange.sequencer.timetable import Slot, Step
from exchange.sequencer.turn import Turn
from exchange.trading.operations import sessions

STATIC = BandChange.Band.STATIC
DYNAMIC = BandChange.Band.DYNAMIC
Widths = dict[str, int | None]


def change_bands(
    turn: Turn, instrument: Instrument, wanted: Widths, *, until: datetime | None, reason: str, agreement: str
) -> None:
    """Give each band in `wanted` its width, or with None lift it. A change replaces a timed one of the same band."""
    _require_such_bands(instrument, wanted)
    if until and until <= turn.now:
        raise Refusal("invalid", "The end must be after %(now)s.", field="until", now=turn.now)
    timed = {change.band: change for change in queries.timed_band_changes(instrument.code)}
    for band, width_bp in wanted.items():
        present_bp = _width_bp(instrument, band)
        replaced = timed.get(band)
        if width_bp == present_bp and not replaced:
            continue
        extreme = band == STATIC and queries.is_extreme(turn.reference, turn.now, instrument, width_bp)
        if extreme and not queries.band_warned_at(instrument.code, turn.today):
            warn(turn, instrument, turn.now, reason)
        if replaced:
            _end(turn, replaced, width_bp=present_bp)
        standing_bp = replaced.restores_bp if replaced else present_bp
        change = BandChange.objects.create(
            at=turn.now,
            instrument=instrument,
            band=band,
            width_bp=width_bp,
            until=until,
            restores_bp=standing_bp if until else None,
            extreme=extreme,
            reason=reason,
            agreement=agreement,
        )
        _apply(turn, change)
    _require_one_band(turn, instrument.code, field=f"{next(iter(wanted))}_band_percent")


def warn(turn: Turn, instrument: Instrument, expected_at: datetime, reason: str) -> None:
    turn.journal(events.BandWarning(instrument=instrument.code, expected_at=expected_at, reason=reason))
    title = Phrase("The static band of %(code)s is about to change", code=instrument.code)
    text = Phrase("The board intends to change or lift the band at about %(at)s.", at=expected_at)
    announce_decision(turn, instrument.market, "band_warning", title, with_reason(text, reason))


def _width_bp(instrument: Instrument, band: str) -> int | None:
    return instrument.static_band_bp if band == STATIC else instrument.dynamic_band_bp


def _require_such_bands(instrument: Instrument, wanted: Widths) -> None:
    for band, exists in ((STATIC, instrument.rules.has_static_band), (DYNAMIC, instrument.rules.has_dynamic_band)):
        if band in wanted and not exists:
            raise Refusal(
                "invalid", "%(market)s has no such band.", field=f"{band}_band_percent", market=instrument.market
            )


def _require_one_band(turn: Turn, code: str, *, field: str) -> None:
    """Refuse if a futures series would have no band, now or after any timed change has run out."""
    instrument = turn.reference.instruments[code]
    if not instrument.rules.has_dynamic_band:
        return
    widths: Widths = {band: _width_bp(instrument, band) for band in BandChange.Band}
    timed = list(queries.timed_band_changes(code))
    for at in sorted({turn.now, *(change.until for change in timed if change.until)}):
        widths |= {change.band: change.restores_bp for change in timed if change.until == at}
        if not any(widths.values()):
            raise Refusal(
                "invalid",
                "A futures series keeps at least one band, and %(code)s would have none at %(at)s.",
                field=field,
                code=code,
                at=at,
            )


def _apply(turn: Turn, change: BandChange) -> None:
    instrument = change.instrument
    _set_width(turn, change, change.width_bp)
    turn.journal(
        events.BandChanged(
            instrument=instrument.code,
            id=change.id,
            band=change.band,
            width_bp=change.width_bp,
            extreme=change.extreme,
            until=change.until,
            reason=change.reason,
            agreement=change.agreement,
        )
    )
    text = _describe_width(change, change.width_bp)
    if change.until:
        timetable.schedule(turn, RESTORE_BANDS, Slot(change.until, instrument.code, instrument.market))
        text = Phrase("%(text)s The change holds until %(until)s.", text=text, until=change.until)
    if change.extreme:
        text = Phrase("%(text)s This counts as extreme market conditions.", text=text)
    title = Phrase("Price band of %(code)s changed", code=instrument.code)
    announce_decision(turn, instrument.market, "band_changed", title, with_reason(text, change.reason))


def _set_width(turn: Turn, change: BandChange, width_bp: int | None) -> None:
    Instrument.objects.filter(code=change.instrument_id).update(**{f"{change.band}_band_bp": width_bp})
    turn.reference_changed()


def _describe_width(change: BandChange, width_bp: int | None) -> Phrase:
    band = Phrase("The static band") if change.band == STATIC else Phrase("The dynamic band")
    if width_bp is None:
        return Phrase("%(band)s of %(code)s is lifted.", band=band, code=change.instrument_id)
    return Phrase(
        "%(band)s of %(code)s is ±%(width)s%%.", band=band, code=change.instrument_id, width=scaled(width_bp, 2)
    )


def _end(turn: Turn, change: BandChange, *, width_bp: int | None) -> None:
    change.ended_at = turn.now
    change.save()
    turn.journal(
        events.BandRestored(instrument=change.instrument_id, id=change.id, band=change.band, width_bp=width_bp)
    )


def _restore(turn: Turn, code: str) -> None:
    # Both bands are restored before `follow_decisions`, so a balancing never ends under one old band and one new.
    for change in queries.timed_band_changes(code).filter(until__lte=turn.now).order_by("id"):
        _set_width(turn, change, change.restores_bp)
        _end(turn, change, width_bp=change.restores_bp)
        title = Phrase("Price band of %(code)s restored", code=code)
        announce_decision(
            turn, change.instrument.market, "band_restored", title, _describe_width(change, change.restores_bp)
        )
    sessions.follow_decisions(turn)


RESTORE_BANDS = Step("restore_bands", _("End of a timed band change"), _restore)
