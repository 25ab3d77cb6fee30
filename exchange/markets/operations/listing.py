"""Listing instruments, and the reference prices of their bands."""

from datetime import date

from exchange.markets import events, parameters
from exchange.markets.models import Instrument, ReferencePrice
from exchange.rules import instruments
from exchange.rules.calendar import DAY
from exchange.rules.instruments import Specification
from exchange.rules.markets import MARKETS
from exchange.sequencer.turn import Turn

REVIEW_INTERVAL = DAY * 365


def ensure_listed(turn: Turn, wanted: Specification) -> Instrument:
    if wanted.code not in turn.reference.instruments:
        market, value = MARKETS[wanted.market], turn.reference.value
        Instrument.objects.create(
            code=wanted.code,
            market=wanted.market,
            unit=wanted.unit,
            index_name=wanted.index_name,
            first_day=turn.today,
            last_day=wanted.last_day,
            review_on=turn.today + REVIEW_INTERVAL,
            static_band_bp=value(parameters.STATIC_BAND[market.code], turn.today) if market.has_static_band else None,
            dynamic_band_bp=value(parameters.DYNAMIC_BAND, turn.today) if market.has_dynamic_band else None,
            max_quantity=market.max_quantity,
        )
        turn.journal(events.InstrumentListed(instrument=wanted.code, last_day=wanted.last_day))
        turn.reference_changed()
    return turn.reference.instruments[wanted.code]


def list_due(turn: Turn) -> None:
    """List the standing instruments and today's futures series, and let expiries follow the calendar."""
    calendar = turn.reference.calendar
    for instrument in list(turn.reference.instruments.values()):
        if instrument.rules.futures and instrument.last_day and instrument.last_day >= turn.today:
            expiry = instruments.series_named(calendar, instrument.code).last_day
            if expiry != instrument.last_day:
                Instrument.objects.filter(code=instrument.code).update(last_day=expiry)
                turn.journal(events.InstrumentExpiryMoved(instrument=instrument.code, last_day=expiry))
                turn.reference_changed()
    for wanted in (*instruments.STANDING, *instruments.listed_series(calendar, turn.today)):
        ensure_listed(turn, wanted)


def set_reference_price(turn: Turn, code: str, price_grosze: int) -> None:
    """Set a reference price that the board has chosen."""
    ReferencePrice.objects.create(instrument_id=code, day=turn.today, price_grosze=price_grosze, from_session=False)
    _adopt_latest(turn, code)


def set_session_price(turn: Turn, code: str, day: date, price_grosze: int | None) -> None:
    """A session's index or settlement price, or a correction of it. With None, the price before it stands."""
    if price_grosze is None:
        ReferencePrice.objects.filter(instrument=code, day=day, from_session=True).delete()
    else:
        ReferencePrice.objects.update_or_create(
            instrument_id=code, day=day, from_session=True, defaults={"price_grosze": price_grosze}
        )
    _adopt_latest(turn, code)


def _adopt_latest(turn: Turn, code: str) -> None:
    latest = ReferencePrice.objects.filter(instrument=code).order_by("id").values_list("price_grosze", flat=True).last()
    if latest != turn.reference.instruments[code].reference_price_grosze:
        Instrument.objects.filter(code=code).update(reference_price_grosze=latest)
        turn.journal(events.InstrumentReferencePrice(instrument=code, price_grosze=latest))
        turn.reference_changed()
