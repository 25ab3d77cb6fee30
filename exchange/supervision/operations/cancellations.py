"""Erroneous trades: a party asks, the other party answers, and the board decides before the clearing run."""

from collections.abc import Sequence
from datetime import timedelta
from typing import TypedDict

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy, gettext_noop

from exchange.members.models import User
from exchange.publication.operations import results
from exchange.rules.calendar import DAY, moment
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import notices, timetable
from exchange.sequencer.runner import sequenced
from exchange.sequencer.timetable import Slot, Step
from exchange.sequencer.turn import Turn
from exchange.supervision import events, parameters
from exchange.supervision.models import CancellationRequest, RequestedTrade
from exchange.supervision.models.cancellations import UNDECIDED
from exchange.supervision.models.cancellations import RequestStatus as Status
from exchange.supervision.operations import audiences
from exchange.supervision.queries import cancellations as queries
from exchange.trading.models import Trade
from exchange.trading.operations import trades as trading

LONGEST_EXTENSION_MINUTES = 120


def request_cancellation(*, by: User, trades: Sequence[int], error: str, explanation: str = "") -> CancellationRequest:
    member = by.member_code
    with sequenced(by) as turn:
        requested = queries.askable_trades(by, trades, turn.now)
        request = CancellationRequest.objects.create(
            requester_id=member,
            instrument_id=requested[0].instrument_id,
            error=error,
            explanation=explanation,
            fee_grosze=turn.reference.value(parameters.CANCELLATION_FEE, turn.today),
            asked_at=turn.now,
            answer_by=turn.now + queries.TIME_TO_ANSWER,
        )
        others = {trade.id: trade.seller_id if trade.buyer_id == member else trade.buyer_id for trade in requested}
        RequestedTrade.objects.bulk_create(
            RequestedTrade(request=request, trade_id=trade, other_party_id=other) for trade, other in others.items()
        )
        turn.journal(
            events.CancellationRequested(
                **_event_keys(request),
                trades=list(others),
                error=error,
                explanation=explanation,
                fee_grosze=request.fee_grosze,
            )
        )
        _schedule_deadline(turn, request)
        _notify_of_new_request(turn, request, set(others.values()))
        return queries.request_of(by, request.id)


def _notify_of_new_request(turn: Turn, request: CancellationRequest, others: set[str]) -> None:
    instrument = request.instrument_id
    notices.notify(
        turn,
        audiences.ALL_BROKERS,
        "cancellation_pending",
        Phrase("%(instrument)s: a request to cancel a trade", instrument=instrument),
        Phrase(
            "A member has asked the exchange to cancel an erroneous trade in %(instrument)s.", instrument=instrument
        ),
    )
    question = Phrase(
        "The other party asks to cancel a trade with you in %(instrument)s. "
        "Consent or refuse before %(deadline)s. Silence counts as a refusal.",
        instrument=instrument,
        deadline=request.answer_by,
    )
    _notify(turn, request, audiences.brokers_of(*others), question)
    waiting = Phrase("The other party has until %(deadline)s to answer.", deadline=request.answer_by)
    _notify(turn, request, audiences.CONTROL, waiting)


def withdraw_request(*, by: User, request_id: int) -> CancellationRequest:
    with sequenced(by) as turn:
        request = queries.request_of(by, request_id)
        if request.requester_id != by.member_code:
            raise Refusal("forbidden", "Only the member that asked can withdraw the request.")
        if request.status not in UNDECIDED:
            raise Refusal("wrong_state", "The request has already ended.")
        turn.journal(events.CancellationWithdrawn(**_event_keys(request)))
        others = _set_status(turn, request, Q(status__in=UNDECIDED), Status.WITHDRAWN)
        to = audiences.brokers_of(*others) | audiences.CONTROL
        _notify(turn, request, to, Phrase("The request was withdrawn. The trades stand."))
        return queries.request_of(by, request_id)


def answer_request(*, by: User, request_id: int, consent: bool, reason: str = "") -> CancellationRequest:
    if not (consent or reason.strip()):
        raise Refusal("invalid", "A refusal needs a reason.", field="reason")
    member = by.member_code
    with sequenced(by) as turn:
        request = queries.request_of(by, request_id)
        if all(item.other_party_id != member for item in request.items.all()):
            raise Refusal("forbidden", "Only the other party can answer the request.")
        if not queries.SeenRequest(request, by).awaits_my_answer:
            raise Refusal("wrong_state", "The request no longer awaits your answer.")
        turn.journal(events.CancellationAnswered(**_event_keys(request, member=member), consent=consent, reason=reason))
        own = Q(other_party=member, status=Status.ASKED)
        request.items.filter(own).update(answered_at=turn.now, refusal_reason="" if consent else reason)
        _set_status(turn, request, own, Status.CONSENTED if consent else Status.REFUSED)
        if consent:
            text = Phrase("The other party has consented. The board decides before the clearing run.")
        else:
            text = Phrase("The other party has refused, so its trades stand. Its reason: %(reason)s", reason=reason)
        _notify(turn, request, audiences.brokers_of(request.requester_id), text)
        return queries.request_of(by, request_id)


def extend_answer(*, by: User, request_id: int, minutes: int, reason: str) -> CancellationRequest:
    with sequenced(by) as turn:
        request = queries.request_of(by, request_id)
        if request.status != Status.ASKED:
            raise Refusal("wrong_state", "The request no longer awaits an answer.")
        request.answer_by += timedelta(minutes=minutes)
        if request.decide_by and request.answer_by >= request.decide_by:
            raise Refusal(
                "too_long",
                "The time to answer must end before the clearing run at %(run)s.",
                field="minutes",
                run=request.decide_by,
            )
        _schedule_deadline(turn, request)
        turn.journal(events.CancellationExtended(**_event_keys(request), until=request.answer_by, reason=reason))
        silent = {item.other_party_id for item in request.items.all() if item.status == Status.ASKED}
        text = Phrase("The time to answer was extended until %(deadline)s.", deadline=request.answer_by)
        _notify(turn, request, audiences.brokers_of(request.requester_id, *silent), text)
        return request


def decide_request(*, by: User, request_id: int, cancel: bool, reason: str = "") -> CancellationRequest:
    """Cancel the trades whose other party has consented, or decline to."""
    with sequenced(by) as turn:
        request = queries.request_of(by, request_id)
        if request.status != Status.CONSENTED:
            raise Refusal("wrong_state", "The board decides only a request that has consent and has not ended.")
        trades = [item.trade for item in request.items.all() if item.status == Status.CONSENTED]
        if cancel:
            queries.require_uncleared(trades, turn.now)
        request.decision_reason = reason
        turn.journal(events.CancellationDecided(**_event_keys(request), cancel=cancel, reason=reason))
        others = _set_status(turn, request, Q(status=Status.CONSENTED), Status.CANCELLED if cancel else Status.DECLINED)
        if cancel:
            undo_trades(turn, trades, public_reason=gettext_noop("Erroneous trades were cancelled."))
            text = Phrase("The board has cancelled the trades that had consent. They count as never made.")
        else:
            text = Phrase("The board has declined the request. The trades stand.")
        _notify(turn, request, audiences.brokers_of(request.requester_id, *others), text)
        return queries.request_of(by, request_id)


def undo_trades(turn: Turn, trades: Sequence[Trade], *, public_reason: str) -> None:
    """Cancel trades, correct the published results, and mark the trades as cancelled in any undecided request."""
    if not trades:
        return
    trading.cancel(turn, [trade.terms() for trade in trades], reason=public_reason)
    for market, day in sorted(
        {(turn.reference.instruments[trade.instrument_id].market, trade.day) for trade in trades}
    ):
        results.correct(turn, market, day, reason=public_reason)
    overtaken = Q(status__in=UNDECIDED, trade__status=Trade.Status.CANCELLED)
    concerned = RequestedTrade.objects.filter(overtaken).values("request")
    for request in CancellationRequest.objects.filter(id__in=concerned).order_by("id"):
        turn.journal(events.CancellationOvertaken(**_event_keys(request)))
        _set_status(turn, request, overtaken, Status.CANCELLED)


def _end_overdue(turn: Turn, _subject: str) -> None:
    for request in CancellationRequest.objects.filter(status__in=UNDECIDED).order_by("id"):
        run = queries.next_clearing_run(request.asked_at)
        clearing_has_run = run is not None and run <= turn.now
        if request.status == Status.ASKED and (clearing_has_run or request.answer_by <= turn.now):
            turn.journal(events.CancellationUnanswered(**_event_keys(request)))
            silent = _set_status(turn, request, Q(status=Status.ASKED), Status.REFUSED)
            text = Phrase("No answer came in time, which counts as a refusal. Trades without consent stand.")
            _notify(turn, request, audiences.brokers_of(request.requester_id, *silent), text)
        if request.status == Status.CONSENTED and clearing_has_run:
            turn.journal(events.CancellationLapsed(**_event_keys(request)))
            others = _set_status(turn, request, Q(status=Status.CONSENTED), Status.DECLINED)
            text = Phrase("The board did not decide before the clearing run. The trades stand.")
            _notify(turn, request, audiences.brokers_of(request.requester_id, *others) | audiences.BOARD, text)
        if request.status in UNDECIDED:
            _schedule_deadline(turn, request)


END_OVERDUE = Step("end_cancellation_requests", gettext_lazy("Deadline of a cancellation request"), _end_overdue)


def _schedule_deadline(turn: Turn, request: CancellationRequest) -> None:
    """Schedule `END_OVERDUE` for the request's next deadline, or for midnight if no clearing run is scheduled yet."""
    request.decide_by = queries.next_clearing_run(request.asked_at)
    request.save()
    due = request.decide_by or moment(turn.today + DAY)
    if request.status == Status.ASKED:
        due = min(due, request.answer_by)
    timetable.schedule(turn, END_OVERDUE, Slot(due))


def _set_status(turn: Turn, request: CancellationRequest, which: Q, status: Status) -> set[str]:
    """Set the status of the trades that match `which`, and recompute the request's. Return their other parties."""
    items = RequestedTrade.objects.filter(request=request)
    others = set(items.filter(which).values_list("other_party", flat=True))
    items.filter(which).update(status=status)
    before = request.status
    request.status = queries.status_of(items.values_list("status", flat=True))
    request.ended_at = None if request.status in UNDECIDED else turn.now
    request.save()
    turn.concerns(request.requester_id, *others)
    if before == Status.ASKED and request.status == Status.CONSENTED:
        _notify(turn, request, audiences.CONTROL, Phrase("There is consent. The board must decide before clearing."))
    return others


class _EventKeys(TypedDict):
    member: str
    instrument: str
    request: int


def _event_keys(request: CancellationRequest, *, member: str = "") -> _EventKeys:
    return {"member": member or request.requester_id, "instrument": request.instrument_id, "request": request.id}


def _notify(turn: Turn, request: CancellationRequest, to: Q, text: Phrase) -> None:
    subject = Phrase("Cancellation request %(id)s (%(instrument)s)", id=request.id, instrument=request.instrument_id)
    notices.notify(turn, to, "cancellation_request", subject, text, link=reverse("cancellation", args=[request.id]))
