"""The clearing house's requests to suspend trading."""

from datetime import datetime

from django.urls import reverse

from exchange.control import events, queries
from exchange.control.models import Request, Requester, SuspensionRequest
from exchange.control.operations import suspensions
from exchange.control.operations.answers import record_answer
from exchange.control.operations.notifying import with_reason
from exchange.members import roles
from exchange.members.models import User
from exchange.rules.markets import RIF
from exchange.rules.refusal import Phrase
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn


def request_suspension(
    *, by: User, until: datetime, reason: str, market: str | None = None, instrument: str | None = None
) -> SuspensionRequest:
    """Ask the exchange to suspend. On RIF this is a demand that cannot be declined, so it takes effect at once."""
    with sequenced(by) as turn:
        suspensions.require_ahead(turn, until)
        request = SuspensionRequest.objects.create(
            at=turn.now,
            by=by,
            market=suspensions.market_of(turn, market, instrument),
            instrument_id=instrument or None,
            until=until,
            reason=reason,
        )
        turn.journal(
            events.SuspensionRequested(
                instrument=instrument or "", id=request.id, market=request.market, until=until, reason=reason
            )
        )
        title = Phrase("The clearing house asks to suspend %(scope)s", scope=queries.scope_code(request))
        text = Phrase("It asks for a suspension until %(until)s.", until=until)
        if request.market == RIF:
            _grant(turn, by, request, until, "")
            text = Phrase("%(text)s On RIF that cannot be declined, so trading is already suspended.", text=text)
        notices.notify(
            turn,
            notices.staff(roles.CONTROL),
            "suspension_requested",
            title,
            with_reason(text, reason),
            link=reverse("suspension-requests"),
        )
        return request


def grant_suspension(
    *, by: User, request_id: int, until: datetime | None = None, reason: str = ""
) -> SuspensionRequest:
    """Suspend as asked, or until another time."""
    with sequenced(by) as turn:
        request = queries.suspension_request(request_id)
        _grant(turn, by, request, until or request.until, reason)
        return request


def decline_suspension(*, by: User, request_id: int, reason: str) -> SuspensionRequest:
    with sequenced(by) as turn:
        request = queries.suspension_request(request_id)
        record_answer(turn, request, events.SuspensionRequestDeclined, Request.Status.DECLINED, reason)
        request.save()
        title = Phrase("The request to suspend %(scope)s is declined", scope=queries.scope_code(request))
        text = with_reason(Phrase("Trading goes on."), reason)
        notices.notify(
            turn, notices.staff(roles.CLEARING), "suspension_declined", title, text, link=reverse("suspension-requests")
        )
        return request


def _grant(turn: Turn, by: User, request: SuspensionRequest, until: datetime, answer: str) -> None:
    record_answer(turn, request, events.SuspensionRequestGranted, Request.Status.GRANTED, answer)
    request.suspension = suspensions.suspend(
        by=by,
        market=None if request.instrument_id else request.market,
        instrument=request.instrument_id,
        until=until,
        reason=request.reason,
        requested_by=Requester.CLEARING.value,
    )
    request.save()
