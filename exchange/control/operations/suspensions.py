"""Suspending trading in an instrument or a market, and resuming it.

Who may suspend, and for how long:

- The session operator: for 12 hours on RPM, and until the day's close on RIF and RTPM. An extension counts from the
  start of the suspension.
- The board: for any time. It also suspends when it restricts a session, or annuls trades and takes no new orders.
- The clearing house may only ask (`requests.request_suspension`), and the operator or the board decides. On RIF its
  request cannot be declined: it takes effect at once, for any time.
- The supervisor (KNF) does not suspend here. The operator or the board carries out its order, with `requested_by`.

A suspension ends at its time (`END_SUSPENSION`), or earlier if the operator or the board lifts it. One that the
clearing house asked for ends in neither way without its consent.

Where that is enforced:

- Who: by the `roles` of each page and endpoint, in `control/views/suspensions.py` and `control/api/suspensions.py`.
  `roles.CONTROL` is the operator and the board. These functions trust their caller to have checked the role.
- How long: by `_put_in_force` below, which refuses the operator an end after `operators_limit`.
- The stop itself: by `rules.pre_trade.require_taking_orders` for orders, and by `otc.rules` for deals.
"""

from datetime import datetime, timedelta

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.control import events, queries
from exchange.control.models import Requester
from exchange.control.operations.instruments import quoted
from exchange.control.operations.notifying import announce_decision, with_reason
from exchange.markets.models import Suspension
from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.members.models import User
from exchange.rules.calendar import day_of
from exchange.rules.markets import RPM
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import notices, timetable
from exchange.sequencer.runner import sequenced
from exchange.sequencer.timetable import Slot, Step
from exchange.sequencer.turn import Turn
from exchange.trading.operations import sessions

OPERATORS_LONGEST_ON_RPM = timedelta(hours=12)


def operators_limit(reference: Reference, market: str, start: datetime) -> datetime:
    """The latest end that the session operator may give a suspension.

    On RIF and RTPM, with no close left on that day, this is `start` itself: the operator cannot suspend at all.
    """
    if market == RPM:
        return start + OPERATORS_LONGEST_ON_RPM
    session = reference.calendar.session(market, day_of(start))
    return max(session.closes, start) if session else start


def market_of(turn: Turn, market: str | None, instrument: str | None) -> str:
    """The market of a decision that names either a market or an instrument."""
    if instrument and not market:
        return quoted(turn, instrument).market
    if market and not instrument:
        return market
    raise Refusal("invalid", "Name either a market or an instrument.", field="market")


def require_ahead(turn: Turn, until: datetime) -> None:
    """Refuse an end that is not in the future."""
    if until <= turn.now:
        raise Refusal("invalid", "The end must be after %(now)s.", field="until", now=turn.now)


def suspend(
    *,
    by: User,
    until: datetime,
    reason: str,
    market: str | None = None,
    instrument: str | None = None,
    requested_by: str | None = None,
) -> Suspension:
    """Stop trading from now. Orders stay in the book and can be cancelled."""
    with sequenced(by) as turn:
        require_ahead(turn, until)
        suspension = Suspension(
            market=market_of(turn, market, instrument),
            instrument_id=instrument or None,
            reason=reason,
            by=by,
            requested_by=requested_by or "",
            started_at=turn.now,
            until=until,
        )
        _put_in_force(turn, by, suspension, events.SuspensionStarted, reason)
        title = Phrase("Trading in %(scope)s is suspended", scope=queries.scope_code(suspension))
        _announce_in_force(turn, suspension, "suspension_started", title, reason)
        sessions.follow_decisions(turn)
        return suspension


def extend_suspension(*, by: User, suspension_id: int, until: datetime, reason: str) -> Suspension:
    """Give a suspension a later end. The operator's limit counts from its start."""
    with sequenced(by) as turn:
        suspension = _in_force(suspension_id)
        if until <= (earliest := max(suspension.until, turn.now)):
            raise Refusal("invalid", "The new end must be after %(earliest)s.", field="until", earliest=earliest)
        suspension.until = until
        _put_in_force(turn, by, suspension, events.SuspensionExtended, reason)
        title = Phrase("The suspension of %(scope)s is extended", scope=queries.scope_code(suspension))
        _announce_in_force(turn, suspension, "suspension_extended", title, reason)
        return suspension


def lift_suspension(*, by: User, suspension_id: int, reason: str = "") -> Suspension:
    with sequenced(by) as turn:
        suspension = _in_force(suspension_id)
        if queries.needs_consent(suspension):
            raise Refusal(
                "wrong_state", "The clearing house asked for this suspension and has not consented to its end."
            )
        _end(turn, suspension, events.SuspensionLifted, reason)
        return suspension


def consent_to_resume(*, by: User, suspension_id: int, reason: str = "") -> Suspension:
    """Record the clearing house's consent. The suspension then ends at its time, or at once if that has passed."""
    with sequenced(by) as turn:
        suspension = _in_force(suspension_id)
        if not queries.needs_consent(suspension):
            raise Refusal("wrong_state", "This suspension is not waiting for the clearing house's consent.")
        suspension.consented_at = turn.now
        _save(turn, suspension)
        turn.journal(_event(events.SuspensionConsented, suspension, reason))
        if suspension.until <= turn.now:
            _end(turn, suspension, events.SuspensionEnded)
            return suspension
        title = Phrase("The clearing house consents to resuming %(scope)s", scope=queries.scope_code(suspension))
        text = Phrase("The suspension ends at %(until)s, and can now be lifted earlier.", until=suspension.until)
        notices.notify(
            turn,
            notices.staff(roles.CONTROL),
            "suspension_consented",
            title,
            with_reason(text, reason),
            link=reverse("control-room"),
        )
        return suspension


def _in_force(suspension_id: int) -> Suspension:
    suspension = queries.suspension(suspension_id)
    if suspension.ended_at:
        raise Refusal("wrong_state", "This suspension ended at %(at)s.", at=suspension.ended_at)
    return suspension


def _put_in_force(
    turn: Turn, by: User, suspension: Suspension, event_type: type[events.SuspensionImposed], reason: str
) -> None:
    """Check the operator's limit, save and journal the suspension, and schedule its end."""
    limit = operators_limit(turn.reference, suspension.market, suspension.started_at)
    beyond_limit = suspension.until > limit
    if beyond_limit and by.role in roles.OPERATOR:
        if limit == suspension.started_at:
            raise Refusal(
                "too_long",
                "%(market)s has no close ahead today, so only the board may suspend it.",
                field="until",
                market=suspension.market,
            )
        raise Refusal(
            "too_long",
            "The session operator may suspend until %(limit)s at the latest. Only the board may go longer.",
            field="until",
            limit=limit,
        )
    _save(turn, suspension)
    turn.journal(
        event_type(
            instrument=suspension.instrument_id or "",
            id=suspension.id,
            market=suspension.market,
            reason=reason,
            until=suspension.until,
            requested_by=suspension.requested_by,
            cause_outlasts_limit=beyond_limit and by.role in roles.BOARD,
        )
    )
    timetable.schedule(turn, END_SUSPENSION, Slot(suspension.until, str(suspension.id), suspension.market))


def _save(turn: Turn, suspension: Suspension) -> None:
    suspension.save()
    turn.reference_changed()


def _event(event_type: type[events.SuspensionEvent], suspension: Suspension, reason: str) -> events.SuspensionEvent:
    code = suspension.instrument_id or ""
    return event_type(instrument=code, id=suspension.id, market=suspension.market, reason=reason)


def _announce_in_force(turn: Turn, suspension: Suspension, kind: str, title: Phrase, reason: str) -> None:
    text = Phrase(
        "Trading is expected to resume at %(until)s. Orders stay in the book and can be cancelled.",
        until=suspension.until,
    )
    if queries.needs_consent(suspension):
        text = Phrase("%(text)s The clearing house asked for the suspension, and must consent to its end.", text=text)
    elif suspension.requested_by == Requester.SUPERVISOR:
        text = Phrase("%(text)s The supervisor (KNF) ordered the suspension.", text=text)
    announce_decision(turn, suspension.market, kind, title, with_reason(text, reason), link=reverse("suspensions"))


def _end(turn: Turn, suspension: Suspension, event_type: type[events.SuspensionEvent], reason: str = "") -> None:
    suspension.ended_at = turn.now
    _save(turn, suspension)
    turn.journal(_event(event_type, suspension, reason))
    text = Phrase("The suspension that began at %(start)s is over.", start=suspension.started_at)
    if any(queries.overlaps(suspension, other) for other in turn.reference.suspensions):
        text = Phrase("%(text)s Another suspension is still in force.", text=text)
    title = Phrase("The suspension of %(scope)s has ended", scope=queries.scope_code(suspension))
    announce_decision(
        turn, suspension.market, "suspension_ended", title, with_reason(text, reason), link=reverse("suspensions")
    )
    sessions.follow_decisions(turn)


def _end_on_time(turn: Turn, suspension_id: str) -> None:
    for suspension in Suspension.objects.filter(id=int(suspension_id), ended_at=None, until__lte=turn.now):
        if not queries.needs_consent(suspension):
            _end(turn, suspension, events.SuspensionEnded)
            return
        title = Phrase("The suspension of %(scope)s continues", scope=queries.scope_code(suspension))
        text = Phrase("Its time has run out, and trading resumes as soon as the clearing house consents.")
        announce_decision(turn, suspension.market, "suspension_overdue", title, text, link=reverse("suspensions"))


END_SUSPENSION = Step("end_suspension", _("End of a suspension"), _end_on_time)
