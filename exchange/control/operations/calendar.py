"""Adding, moving, ending and calling off sessions."""

from datetime import date, time, timedelta

from exchange.control import events, queries
from exchange.control.hooks import CLEARING_TIME
from exchange.control.operations import suspensions
from exchange.control.operations.notifying import announce_decision, with_reason
from exchange.markets.models import DaySeed, SessionChange, Suspension
from exchange.markets.reference import Reference
from exchange.members.models import User
from exchange.rules.calendar import Calendar, Session, at_minute, moment
from exchange.rules.markets import OTC, RPM, RTPM, STANDING_HOURS
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import timetable
from exchange.sequencer.runner import sequenced
from exchange.sequencer.timetable import Slot
from exchange.sequencer.turn import Turn
from exchange.trading.operations import sessions
from exchange.trading.steps import CHANGE_PHASE

EARLIEST_OPENING = time(6)
SHORTEST_SESSION_MINUTES = 5
# Time for the cancellations and annulments that follow a close.
MINUTES_BEFORE_CLEARING = 30
YEARS_AHEAD = 5


def set_hours(
    *, by: User, market: str, day: date, reason: str, opens: time | None = None, closes: time | None = None
) -> None:
    """Add a session, or move its opening or its close.

    A time that is left out keeps its present value. For a new session, it comes from the standing hours.
    """
    with sequenced(by) as turn:
        hours = STANDING_HOURS[market]
        present = _changeable(turn, market, day) or Session(moment(day, hours.opens), moment(day, hours.closes))
        wanted = Session(
            moment(day, opens) if opens else present.opens, moment(day, closes) if closes else present.closes
        )
        _change(turn, market, day, wanted, reason)
    timetable.catch_up()


def call_off(*, by: User, market: str, day: date, reason: str) -> None:
    with sequenced(by) as turn:
        _change(turn, market, day, None, reason)
    timetable.catch_up()


def restore_day(*, by: User, market: str, day: date, reason: str) -> None:
    """Take back the board's changes to a day."""
    with sequenced(by) as turn:
        _change(turn, market, day, Calendar().session(market, day), reason)
    timetable.catch_up()


def end_session(*, by: User, market: str, day: date, reason: str) -> None:
    """Close the running session now. The steps of an ordinary close then run."""
    with sequenced(by) as turn:
        session = _changeable(turn, market, day)
        if not session or turn.now not in session:
            raise Refusal("wrong_state", "%(market)s has no session under way on that day.", market=market)
        _store(turn, market, day, Session(session.opens, turn.now), reason)
    timetable.catch_up()


def restrict_session(*, by: User, market: str, day: date, instruments: list[str], reason: str) -> list[Suspension]:
    """Limit today's session to these instruments, by suspending the others until the close."""
    with sequenced(by) as turn:
        session = _changeable(turn, market, day)
        if market == OTC or day != turn.today or not session:
            raise Refusal("wrong_state", "Only a market's session of today can be restricted.")
        quoted = [
            instrument.code
            for instrument in turn.reference.instruments.values()
            if instrument.market == market and instrument.is_quoted(day)
        ]
        if not set() < set(instruments) < set(quoted):
            raise Refusal(
                "invalid", "Keep some, but not all, of: %(codes)s.", field="instruments", codes=", ".join(quoted)
            )
        turn.journal(events.SessionRestricted(market=market, day=day, to=sorted(set(instruments)), reason=reason))
        return [
            suspensions.suspend(by=by, instrument=code, until=session.closes, reason=reason)
            for code in quoted
            if code not in instruments
        ]


def _changeable(turn: Turn, market: str, day: date) -> Session | None:
    """The day's present session, if any. Refuses a day that can no longer, or not yet, be changed."""
    session = turn.reference.calendar.session(market, day)
    if day < turn.today:
        raise Refusal("wrong_state", "A past day cannot be changed.")
    if day.year > (last := turn.today.year + YEARS_AHEAD):
        raise Refusal("invalid", "The calendar can be changed up to the end of %(year)s.", field="day", year=last)
    if session and session.closes <= turn.now:
        raise Refusal("wrong_state", "This session closed at %(at)s and cannot be changed.", at=session.closes)
    return session


def _change(turn: Turn, market: str, day: date, wanted: Session | None, reason: str) -> None:
    present = _changeable(turn, market, day)
    if wanted == present:
        raise Refusal("wrong_state", "The calendar already says so.")
    under_way = present if present and turn.now in present else None
    if wanted:
        _require_possible(turn, market, day, wanted, under_way)
    elif under_way:
        raise Refusal("wrong_state", "This session opened at %(at)s. End it early instead.", at=under_way.opens)
    _store(turn, market, day, wanted, reason)


def _require_possible(turn: Turn, market: str, day: date, wanted: Session, under_way: Session | None) -> None:
    if under_way and wanted.opens != under_way.opens:
        raise Refusal(
            "wrong_state",
            "This session opened at %(at)s, so only its close can move.",
            field="opens",
            at=under_way.opens,
        )
    if not under_way and wanted.opens < (earliest := max(turn.now, moment(day, EARLIEST_OPENING))):
        raise Refusal("invalid", "The session cannot open before %(earliest)s.", field="opens", earliest=earliest)
    earliest = turn.now if under_way else wanted.opens + timedelta(minutes=SHORTEST_SESSION_MINUTES)
    if wanted.closes < earliest:
        raise Refusal("invalid", "The session cannot close before %(earliest)s.", field="closes", earliest=earliest)
    require_close_before_clearing(turn.reference, market, day, wanted, field="closes")
    if market != OTC and DaySeed.objects.filter(day=day).exclude(revealed_at=None).exists():
        raise Refusal("wrong_state", "Today's seed for draws is already public, so no session can be added today.")


def require_close_before_clearing(
    reference: Reference, market: str, day: date, session: Session, *, field: str
) -> None:
    minute = reference.value(CLEARING_TIME.get(), day) - MINUTES_BEFORE_CLEARING
    if session.closes > (latest := at_minute(day, minute)):
        raise Refusal(
            "invalid",
            "%(market)s would close at %(closes)s. The latest close is %(latest)s, %(minutes)s min before clearing.",
            field=field,
            market=market,
            closes=session.closes,
            latest=latest,
            minutes=MINUTES_BEFORE_CLEARING,
        )


def _store(turn: Turn, market: str, day: date, session: Session | None, reason: str) -> None:
    before = turn.reference.calendar.session(market, day)
    instruments_before = turn.reference.instruments
    opens, closes = (session.opens, session.closes) if session else (None, None)
    SessionChange.objects.filter(market=market, day=day).delete()
    if session != Calendar().session(market, day):
        SessionChange.objects.create(market=market, day=day, opens=opens, closes=closes, reason=reason)
    turn.reference_changed()
    turn.journal(events.SessionChanged(market=market, day=day, opens=opens, closes=closes, reason=reason))
    sessions.follow_calendar(turn)
    if market != OTC and turn.reference.is_halted(market):
        # A halted market follows the change once its failed step has been retried.
        timetable.schedule(turn, CHANGE_PHASE, Slot(turn.now, market, market))
    title, text = _describe_change(turn, market, day, before, session)
    for code, earlier in instruments_before.items():
        if (expiry := turn.reference.instruments[code].last_day) != earlier.last_day:
            text = Phrase("%(text)s The last day of %(code)s is now %(day)s.", text=text, code=code, day=expiry)
            # If the new last day is already past, the series has just expired, and its orders must go.
            sessions.expire_orders(turn, RTPM)
    announce_decision(turn, RPM if market == OTC else market, "session_changed", title, with_reason(text, reason))


def _describe_change(
    turn: Turn, market: str, day: date, before: Session | None, after: Session | None
) -> tuple[Phrase, Phrase]:
    if after is None:
        title = Phrase("%(market)s: the session of %(day)s is called off", market=market, day=day)
        return title, Phrase("There is no session on that day.")
    text = Phrase("The hours are %(hours)s.", hours=queries.hours_of(after))
    if before is None:
        return Phrase("%(market)s: a session is added on %(day)s", market=market, day=day), text
    text = Phrase("%(text)s They were %(hours)s.", text=text, hours=queries.hours_of(before))
    if after.closes == turn.now:
        return Phrase("%(market)s: the session of %(day)s has ended early", market=market, day=day), text
    return Phrase("%(market)s: new hours on %(day)s", market=market, day=day), text
