"""The fat-finger check. A page asks the broker to confirm an order that looks mistyped; the API does not."""

from exchange.markets.models import Instrument
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money, Quantity, Unit, value_grosze
from exchange.trading.queries import tape

FAR_PERCENT = 10
# An order is questioned above this many times the mean size of recent trades.
LARGE_TIMES_MEAN = 10
LARGE_VALUE_GROSZE = 10_000_000_00
_SAMPLE = 50
_SMALLEST_SAMPLE = 5


def warning(instrument: Instrument, quantity: int, price_grosze: int | None) -> Phrase | None:
    recent = tape.latest_prices_and_quantities(instrument.code, _SAMPLE)
    usual_grosze = recent[0][0] if recent else instrument.reference_price_grosze
    unit = Unit(instrument.unit)
    if price_grosze and usual_grosze and abs(price_grosze - usual_grosze) * 100 > usual_grosze * FAR_PERCENT:
        return Phrase(
            "The price %(price)s is far from the last one, %(last)s.",
            price=Money(price_grosze),
            last=Money(usual_grosze),
        )
    if len(recent) >= _SMALLEST_SAMPLE:
        mean = sum(size for _price, size in recent) // len(recent)
        if quantity > mean * LARGE_TIMES_MEAN:
            return Phrase(
                "%(quantity)s is unusually large: recent trades average %(mean)s.",
                quantity=Quantity(quantity, unit),
                mean=Quantity(mean, unit),
            )
    value = value_grosze(unit, price_grosze or usual_grosze or 0, quantity)
    return Phrase("This order is worth %(value)s.", value=Money(value)) if value > LARGE_VALUE_GROSZE else None
