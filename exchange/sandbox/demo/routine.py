"""Ordinary trading days, simulated without waiting: for the history, and for time that a jump or a restart skips."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from functools import partial

from exchange.markets.reference import Reference
from exchange.rules.calendar import AUCTION_LENGTH, Calendar, Phase, Session, day_of, days, moment
from exchange.rules.markets import OTC, RIF, RPM, RTPM
from exchange.rules.orders import Side
from exchange.sandbox.demo import dealings, supplies
from exchange.sandbox.demo.crowd import open_pits
from exchange.sandbox.demo.stage import Scene, Stage

# An action and the moment at which it is due.
TimedAction = tuple[datetime, Callable[[Stage], None]]
MORNING = time(7, 30)
_ROUNDS = {RPM: 6, RIF: 3, RTPM: 3}
# Earlier days trade as much in fewer and larger orders, which keeps the first start short.
_RECENT = timedelta(days=8)
_COARSENESS = 3


def ordinary_days(stage: Stage, until: datetime) -> Scene:
    calendar = Reference().calendar
    since = stage.now
    for day in days(day_of(since), day_of(until)):
        coarseness = 1 if day_of(until) - day < _RECENT else _COARSENESS
        for at, act in sorted(_actions_of(stage, calendar, day, coarseness), key=lambda timed: timed[0]):
            if at > since:
                yield at
                act(stage)


def skip_to(until: datetime) -> None:
    """Move the clock, with the simulated members trading on the way."""
    stage = Stage(until)
    dealings.answer(stage, timedelta())
    stage.play([ordinary_days(stage, until)], until)


def _actions_of(stage: Stage, calendar: Calendar, day: date, coarseness: int) -> Iterator[TimedAction]:
    if calendar.session(RPM, day) or (coarseness == 1 and calendar.sessions(day)):
        yield moment(day, MORNING), supplies.replenish
    for market, session in calendar.sessions(day).items():
        opens = session.opens
        trade = partial(_trade, market=market, percent=100 * coarseness if market == RPM else 100)
        if market == RPM:
            yield opens - timedelta(minutes=stage.random.randint(20, 70)), _collect_orders
            opens += AUCTION_LENGTH
        elif market == RIF:
            yield opens, _make_markets
        else:
            yield opens, trade
        for at in _spread(stage, Session(opens, session.closes), _ROUNDS[market] // coarseness):
            yield at, trade
    if hours := calendar.session(OTC, day):
        yield hours.opens, dealings.propose_to_visitors
        for at in _spread(stage, hours, 1 + 2 // coarseness):
            yield at, dealings.deal_among_themselves


def _spread(stage: Stage, session: Session, count: int) -> list[datetime]:
    part = (session.closes - session.opens) / count
    return [session.opens + part * number + part * stage.random.randint(10, 90) / 100 for number in range(count)]


def _collect_orders(stage: Stage) -> None:
    for pit in open_pits(stage, RPM):
        for _order in range(pit.profile.depth - len(pit.resting()) // 2):
            for side in Side:
                pit.add_order(side)


def _make_markets(stage: Stage) -> None:
    for pit in open_pits(stage, RIF):
        pit.renew_maker_quotes()


def _trade(stage: Stage, market: str, percent: int) -> None:
    """One round. The deeper an instrument's book, the more it trades."""
    for rank, pit in enumerate(open_pits(stage, market)):
        pit.resolve_balancing()
        # The nearest futures series is the liquid one.
        busy = max(1, 8 - 3 * rank) if market == RTPM else pit.profile.depth + 6 * (market == RIF)
        if pit.quote.phase != Phase.CONTINUOUS:
            continue
        for _round in range(busy // 6 + (stage.random.randrange(8) < busy % 6)):
            for side in Side:
                pit.add_order(side, percent)
            pit.cross_spread(percent * 3 // 2)
        pit.renew_maker_quotes()
