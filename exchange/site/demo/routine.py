"""An ordinary day, played quickly: in the history, and in the time that a jump or a later start skips."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from functools import partial

from exchange.markets.reference import Reference
from exchange.rules.calendar import AUCTION_LENGTH, Calendar, Phase, Session, day_of, days, is_business_day, moment
from exchange.rules.markets import OTC, RIF, RPM, RTPM
from exchange.rules.orders import Side
from exchange.site.demo import dealings, supplies
from exchange.site.demo.crowd import open_pits
from exchange.site.demo.stage import Scene, Stage

Cue = tuple[datetime, Callable[[Stage], None]]
MORNING = time(7, 30)
_ROUNDS = {RPM: 5, RIF: 3, RTPM: 3}


def ordinary_days(stage: Stage, until: datetime) -> Scene:
    calendar, since = Reference().calendar, stage.now
    for day in days(day_of(since), day_of(until)):
        for at, act in sorted(_cues(stage, calendar, day), key=lambda cue: cue[0]):
            if at > since:
                yield at
                act(stage)


def skip_to(until: datetime) -> None:
    """Move the clock, with the simulated members trading on the way."""
    stage = Stage(until)
    dealings.answer(stage, timedelta())
    stage.play([ordinary_days(stage, until)], until)


def _cues(stage: Stage, calendar: Calendar, day: date) -> Iterator[Cue]:
    if is_business_day(day):
        yield moment(day, MORNING), supplies.replenish
    for market, session in calendar.sessions(day).items():
        opens = session.opens
        if market == RPM:
            yield opens - timedelta(minutes=stage.random.randint(20, 70)), _collect_orders
            opens += AUCTION_LENGTH
        else:
            yield opens, partial(_trade, market=market)
        for at in _spread(stage, Session(opens, session.closes), _ROUNDS[market]):
            yield at, partial(_trade, market=market)
    if hours := calendar.session(OTC, day):
        yield hours.opens, dealings.approach_visitors
        for at in _spread(stage, hours, 3):
            yield at, dealings.deal_among_themselves


def _spread(stage: Stage, session: Session, count: int) -> list[datetime]:
    part = (session.closes - session.opens) / count
    return [session.opens + part * number + part * stage.random.randint(10, 90) / 100 for number in range(count)]


def _collect_orders(stage: Stage) -> None:
    for pit in open_pits(stage, RPM):
        for _order in range(pit.profile.depth - len(pit.resting()) // 2):
            for side in Side:
                pit.offer(side)


def _trade(stage: Stage, market: str) -> None:
    """One round. The deeper an instrument's book, the more it trades."""
    for rank, pit in enumerate(open_pits(stage, market)):
        pit.calm()
        # The nearest futures series is the liquid one.
        busy = max(1, 8 - 3 * rank) if market == RTPM else pit.profile.depth + 6 * (market == RIF)
        if pit.quote.phase != Phase.CONTINUOUS:
            continue
        for _turn in range(busy // 6 + (stage.random.randrange(8) < busy % 6)):
            for side in Side:
                pit.offer(side)
            pit.take(150)
        pit.make_market()
