"""Past days, lived through the exchange's own operations and timetable, so that every table grows as it would."""

from itertools import islice

from benchmarks import market
from clearing.operations.collateral import record_allowances, record_collateral
from exchange.markets.models import Instrument
from exchange.markets.sequencer import sequenced
from exchange.rules.calendar import DAY, Calendar, days
from exchange.rules.instruments import EUA, listed_series
from exchange.rules.markets import RIF, RPM, RTPM
from exchange.rules.orders import Side, Validity

# On each day that the market has a session.
ORDERS = {RPM: 120, RIF: 20, RTPM: 8}


def live(length):
    """Found an exchange so many days ago, and trade until noon today. A date's orders do not depend on `length`."""
    first, calendar = market.TODAY - DAY * length, Calendar()
    market.found(first)
    for member in market.MEMBERS:
        record_allowances(by=market.user("clearing"), account=member, instrument=EUA.code, quantity=10**7)
    for day in days(first, market.TODAY):
        if sessions := calendar.sessions(day):
            market.go_to(day, 12)
            instruments = {RPM: market.GREEN, RIF: EUA.code, RTPM: listed_series(calendar, day)[0].code}
            for code in sessions:
                _trade(day, instruments[code], ORDERS[code])
            if RPM in sessions:
                member = market.MEMBERS[day.toordinal() % len(market.MEMBERS)]
                market.certify(member, f"PL-{day}", 1_000_000, day)
                record_collateral(by=market.user("clearing"), member=member, amount_grosze=100_000)


def _trade(day, instrument, count):
    unpriced = Instrument.objects.filter(code=instrument, reference_price_grosze=None).exclude(market=RPM)
    with sequenced(None) as turn:
        if unpriced.update(reference_price_grosze=market.MIDDLE_GROSZE):
            turn.reference_changed()
    # The first member trades every day, as it is the one whose pages are measured.
    members = market.MEMBERS[0], market.MEMBERS[1 + day.toordinal() % (len(market.MEMBERS) - 1)]
    for member, side in zip(members, Side if day.day % 2 else reversed(Side), strict=True):
        terms = islice(market.flow(f"{day} {member}"), count // 2)
        market.place_all(
            member, [(side, *rest) for _side, *rest in terms], instrument=instrument, validity=Validity.DAY
        )
