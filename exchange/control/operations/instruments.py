"""An instrument's terms: reference price, bands, sizes and the date of its review."""

from datetime import date, datetime
from enum import Enum

from exchange.control import events
from exchange.control.operations import bands
from exchange.control.operations.notifying import announce_decision, with_reason
from exchange.markets.models import Instrument
from exchange.markets.operations import listing
from exchange.members.models import User
from exchange.rules.markets import RPM
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import Money, Quantity, Unit
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.trading.operations import sessions


class Keep(Enum):
    """The default that leaves a term unchanged. None cannot serve, since it lifts a band or a limit."""

    KEEP = "keep"


KEEP = Keep.KEEP


def change_instrument(
    *,
    by: User,
    code: str,
    reference_price_grosze: int | Keep = KEEP,
    static_band_bp: int | Keep | None = KEEP,
    dynamic_band_bp: int | Keep | None = KEEP,
    until: datetime | None = None,
    max_quantity: int | Keep | None = KEEP,
    min_cleared_quantity: int | Keep | None = KEEP,
    review_on: date | Keep = KEEP,
    reason: str = "",
    agreement: str = "",
) -> None:
    """Change any of an instrument's terms together. None lifts a band, and puts a size back to the market's own.

    With `until`, the bands return to their widths at that time. `agreement` records how the clearing house agreed to
    the change of bands.
    """
    given = {bands.STATIC: static_band_bp, bands.DYNAMIC: dynamic_band_bp}
    widths: bands.Widths = {band: width for band, width in given.items() if width is not KEEP}
    if until and not widths:
        raise Refusal("invalid", "Only the change of a band can have an end.", field="until")
    with sequenced(by) as turn:
        instrument = quoted(turn, code)
        if reference_price_grosze is not KEEP:
            _set_reference_price(turn, instrument, reference_price_grosze, reason)
        if widths:
            bands.change_bands(turn, instrument, widths, until=until, reason=reason, agreement=agreement)
        if max_quantity is not KEEP:
            _set_largest_order(turn, instrument, max_quantity, reason)
        if min_cleared_quantity is not KEEP:
            _set_smallest_cleared_deal(turn, instrument, min_cleared_quantity, reason)
        if review_on is not KEEP:
            if review_on <= turn.today:
                raise Refusal("invalid", "The next review must be after %(day)s.", field="review_on", day=turn.today)
            _store(turn, instrument, review_on=review_on)
            turn.journal(events.InstrumentReviewed(instrument=instrument.code, review_on=review_on, reason=reason))
        sessions.follow_decisions(turn)


def quoted(turn: Turn, code: str) -> Instrument:
    """The instrument with this code, which must be quoted today."""
    instrument = turn.reference.instrument(code)
    if not instrument.is_quoted(turn.today):
        raise Refusal("not_quoted", "%(code)s is no longer quoted.", field="instrument", code=code)
    return instrument


def _store(turn: Turn, instrument: Instrument, **terms: int | date | None) -> None:
    Instrument.objects.filter(code=instrument.code).update(**terms)
    turn.reference_changed()


def _set_reference_price(turn: Turn, instrument: Instrument, price_grosze: int, reason: str) -> None:
    """Setting the same price again confirms it, which is how the board reviews a stale one."""
    code = instrument.code
    if not instrument.rules.has_static_band:
        raise Refusal(
            "invalid", "%(market)s has no reference prices.", field="reference_price", market=instrument.market
        )
    turn.journal(events.InstrumentReferencePriceSet(instrument=code, price_grosze=price_grosze, reason=reason))
    listing.set_reference_price(turn, code, price_grosze)
    text = Phrase(
        "The board has set the reference price of %(code)s at %(price)s.", code=code, price=Money(price_grosze)
    )
    title = Phrase("Reference price of %(code)s", code=code)
    announce_decision(turn, instrument.market, "reference_price_set", title, with_reason(text, reason))


def _set_largest_order(turn: Turn, instrument: Instrument, quantity: int | None, reason: str) -> None:
    code = instrument.code
    most = instrument.rules.max_quantity
    unit = Unit(instrument.unit)
    if most is None:
        raise Refusal("invalid", "%(market)s has no largest order.", field="max_quantity", market=instrument.market)
    quantity = quantity or most
    if quantity > most:
        raise Refusal(
            "invalid",
            "The largest order can only be lowered from the market's %(most)s.",
            field="max_quantity",
            most=Quantity(most, unit),
        )
    if quantity != instrument.max_quantity:
        _store(turn, instrument, max_quantity=quantity)
        turn.journal(events.InstrumentMaxQuantity(instrument=code, max_quantity=quantity, reason=reason))
        text = Phrase("The largest order in %(code)s is now %(size)s.", code=code, size=Quantity(quantity, unit))
        title = Phrase("Largest order in %(code)s", code=code)
        announce_decision(turn, instrument.market, "size_changed", title, with_reason(text, reason))


def _set_smallest_cleared_deal(turn: Turn, instrument: Instrument, quantity: int | None, reason: str) -> None:
    code = instrument.code
    if instrument.market != RPM:
        raise Refusal("invalid", "%(market)s has no OTC deals.", field="min_cleared_quantity", market=instrument.market)
    if quantity == instrument.min_cleared_quantity:
        return
    _store(turn, instrument, min_cleared_quantity=quantity)
    turn.journal(events.InstrumentMinClearedQuantity(instrument=code, min_cleared_quantity=quantity, reason=reason))
    text = Phrase("A cleared OTC deal in %(code)s may now be of any size.", code=code)
    if quantity:
        size = Quantity(quantity, Unit(instrument.unit))
        text = Phrase("The smallest cleared OTC deal in %(code)s is now %(size)s.", code=code, size=size)
    title = Phrase("Smallest cleared OTC deal in %(code)s", code=code)
    announce_decision(turn, RPM, "size_changed", title, with_reason(text, reason))


def warn_of_band_change(*, by: User, code: str, expected_at: datetime, reason: str) -> None:
    """Notify members beforehand that an instrument's static band is about to change."""
    with sequenced(by) as turn:
        instrument = quoted(turn, code)
        if not instrument.rules.has_static_band:
            raise Refusal("invalid", "%(market)s has no such band.", market=instrument.market)
        if expected_at <= turn.now:
            raise Refusal("invalid", "The time must be after %(now)s.", field="expected_at", now=turn.now)
        bands.warn(turn, instrument, expected_at, reason)
