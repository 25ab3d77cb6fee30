"""Past days, lived through the exchange's own operations and timetable, so that every table grows as it would."""

import heapq
from itertools import islice

from benchmarks import affairs, market
from benchmarks.affairs import FIRST, THIN, WHY, at
from benchmarks.desk import Desk
from exchange.markets.models import Instrument
from exchange.markets.operations import enrolment
from exchange.members.roles import Role
from exchange.rules.calendar import DAY, Calendar, days
from exchange.rules.instruments import EUA, listed_series
from exchange.rules.markets import OTC, RIF, RPM, RTPM
from exchange.rules.orders import Side, Validity
from exchange.sandbox import operations as sandbox
from exchange.sequencer.runner import sequenced

# On each day that the market has a session.
ORDERS = {RPM: 120, RIF: 20, RTPM: 8}
END = at(market.TODAY, 12, 5)
_CALENDAR = Calendar()


def live(length):
    """Found an exchange so many days ago, and go on until `END`. A date's affairs do not depend on `length`."""
    first = market.TODAY - DAY * length
    market.found(first)
    desk = Desk()
    _furnish(desk, first)
    _play(affair(desk, day) for day in days(first, market.TODAY) for affair in _begun_on(day))


def _furnish(desk, day):
    for member in market.MEMBERS:
        desk.post("clearing", "/allowances", account=member, instrument=EUA.code, quantity=10**7)
    desk.patch("board", f"/members/{FIRST}", brokerage_house=True, **WHY)
    _price_new_instruments(desk)
    desk.put("board", "/consulted-members", members=market.MEMBERS[:3])
    with sequenced(None) as turn:
        enrolment.add_member(turn, THIN, THIN)
        for code in (RPM, RTPM):
            enrolment.admit(turn, THIN, code)
        enrolment.add_user(turn, email="thin@member.example", name=THIN, role=Role.SUPERVISING_BROKER, member=THIN)
    market.certify(THIN, THIN, 1000, day)


def _price_new_instruments(desk):
    for instrument in Instrument.objects.filter(reference_price_grosze=None).exclude(market=RPM):
        desk.patch("board", f"/instruments/{instrument.code}", reference_price="30.00")


def _begun_on(day):
    """Rare affairs come every four weeks until a week ago, and today: any history has some ended and some open."""
    sessions, ago = _CALENDAR.sessions(day), (market.TODAY - day).days
    if sessions:
        yield _trading
    if _CALENDAR.session(OTC, day):
        yield affairs.otc_deals
    if RPM in sessions and ago % 7 == 0:
        yield affairs.redemption
    if RPM in sessions and (ago == 0 or ago % 28 == 7):
        yield from affairs.RARE


def _play(begun):
    """Each affair goes on at the moment that it waits for; of one moment, the earliest begun goes first."""
    waiting, now = [(next(affair), number, affair) for number, affair in enumerate(begun)], None
    heapq.heapify(waiting)
    while waiting and waiting[0][0] <= END:
        due, number, affair = heapq.heappop(waiting)
        if due != now:
            sandbox.move_clock(now=(now := due))
        if later := next(affair, None):
            heapq.heappush(waiting, (later, number, affair))
    sandbox.move_clock(now=END)


def _trading(desk, day):
    sessions = _CALENDAR.sessions(day)
    # The first member trades every day, as it is the one whose pages are measured.
    members = FIRST, market.MEMBERS[1 + day.toordinal() % (len(market.MEMBERS) - 1)]
    if RPM in sessions:
        yield at(day, 7)
        _price_new_instruments(desk)
        member = market.MEMBERS[day.toordinal() % len(market.MEMBERS)]
        market.certify(member, f"PL-{day}", 1_000_000, day)
        desk.post("clearing", "/collateral", member=member, amount="1000.00")
        yield at(day, 10)
        desk.trade(*members, market.GREEN, 1000)
    yield at(day, 12)
    instruments = {RPM: market.GREEN, RIF: EUA.code, RTPM: listed_series(_CALENDAR, day)[0].code}
    for code in sessions:
        for member, side in zip(members, Side if day.day % 2 else reversed(Side), strict=True):
            terms = [(side, *rest) for _side, *rest in islice(market.flow(f"{day} {member}"), ORDERS[code] // 2)]
            market.place_all(member, terms, instrument=instruments[code], validity=Validity.DAY)
