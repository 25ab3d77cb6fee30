"""Working out a day's results, publishing them, and correcting them."""

from dataclasses import asdict
from datetime import date
from typing import Any

from exchange.markets.models import Instrument
from exchange.markets.operations import listing
from exchange.publication import events
from exchange.publication.models import Result, Segment
from exchange.publication.queries.settlement import prices
from exchange.rules import indices
from exchange.rules.events import OTC_KINDS, SESSION_KINDS
from exchange.rules.markets import MARKETS, RPM
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money, Unit
from exchange.sequencer import notices
from exchange.sequencer.turn import Turn
from exchange.trading.models import Trade
from exchange.trading.operations import sessions


def _quoted(turn: Turn, market: str, day: date) -> list[Instrument]:
    instruments = turn.reference.instruments.values()
    return [instrument for instrument in instruments if instrument.market == market and instrument.is_quoted(day)]


def _figures(instrument: Instrument, day: date, segment: str) -> dict[str, Any]:
    kinds = OTC_KINDS if segment == Segment.OTC else SESSION_KINDS
    trades = Trade.objects.filter(day=day, instrument=instrument, kind__in=kinds).exclude(status=Trade.Status.CANCELLED)
    figures = asdict(indices.summarise(Unit(instrument.unit), trades.values_list("kind", "price_grosze", "quantity")))
    # A futures series has a settlement price instead of an index.
    return figures if instrument.index_name else figures | {"index_grosze": None}


def _store(turn: Turn, instrument: Instrument, day: date, segment: str, figures: dict[str, Any], reason: str) -> bool:
    """Store the figures if they differ from the current ones, and return whether they did.

    A published result is kept and superseded by a new version. One that is still withheld is replaced.
    """
    current = Result.objects.filter(day=day, instrument=instrument, segment=segment, superseded_at=None).first()
    if current and all(getattr(current, name) == value for name, value in figures.items()):
        return False
    public = segment == Segment.SESSION or (current is not None and current.published_at is not None)
    version = 1
    if current and current.published_at:
        Result.objects.filter(id=current.id).update(superseded_at=turn.now)
        version = current.version + 1
    elif current:
        current.delete()
    Result.objects.create(
        day=day,
        instrument=instrument,
        segment=segment,
        version=version,
        correction=reason if version > 1 else "",
        published_at=turn.now if public else None,
        **figures,
    )
    turn.journal(events.ResultSet(instrument=instrument.code, day=day, segment=segment, version=version, **figures))
    turn.concerns_everyone()
    return True


def set_session_results(turn: Turn, market: str, day: date, *, reason: str = "") -> None:
    """Publish a closed session's results, or correct those that changed, and set the next reference prices."""
    quoted = _quoted(turn, market, day)
    settlement_figures = prices.of_session(turn, quoted, day) if MARKETS[market].futures else {}
    for instrument in quoted:
        figures = _figures(instrument, day, Segment.SESSION) | settlement_figures.get(instrument.code, {})
        changed = _store(turn, instrument, day, Segment.SESSION, figures, reason)
        if changed and instrument.rules.has_static_band and instrument.reference_price_grosze is not None:
            price_grosze = prices.new_reference(figures) if instrument.rules.futures else figures["index_grosze"]
            listing.set_session_price(turn, instrument.code, day, price_grosze)
            if price_grosze is None and not reason:
                _notify_of_unchanged_reference(turn, instrument.code, market, instrument.reference_price_grosze)
    sessions.follow_decisions(turn)


def replace_settlement_price(turn: Turn, result: Result, price_grosze: int, *, reason: str) -> None:
    """Publish the board's price as a correction of `result`, and as the reference price of that series alone."""
    figures = _figures(result.instrument, result.day, Segment.SESSION)
    figures |= prices.replaced(result, price_grosze, reason, turn.now)
    _store(turn, result.instrument, result.day, Segment.SESSION, figures, reason)
    listing.set_session_price(turn, result.instrument_id, result.day, price_grosze)
    sessions.follow_decisions(turn)


def _notify_of_unchanged_reference(turn: Turn, code: str, market: str, price_grosze: int) -> None:
    notices.notify(
        turn,
        notices.admitted_to(market),
        "reference_stands",
        Phrase("%(instrument)s: the reference price stands", instrument=code),
        Phrase("Today's session set no price, so the reference price stays at %(price)s.", price=Money(price_grosze)),
        mail=False,
    )


def correct(turn: Turn, market: str, day: date, *, reason: str) -> None:
    """Call after cancelling trades of a day. Before the close there is nothing to correct."""
    if Result.objects.filter(day=day, instrument__market=market, segment=Segment.SESSION).exists():
        set_session_results(turn, market, day, reason=reason)


def set_otc_results(turn: Turn, day: date, *, reason: str = "") -> None:
    """Work out an OTC day's results. They stay withheld until `release_otc_results`."""
    for instrument in _quoted(turn, RPM, day):
        _store(turn, instrument, day, Segment.OTC, _figures(instrument, day, Segment.OTC), reason)


def release_otc_results(turn: Turn) -> None:
    if Result.objects.filter(published_at=None, day__lte=turn.today).update(published_at=turn.now):
        turn.journal(events.ResultOtcReleased())
        turn.concerns_everyone()
