"""Recording the exchange's answer to a request to suspend trading or to remove orders."""

from exchange.control import events
from exchange.control.models import Request
from exchange.rules.refusal import Refusal
from exchange.sequencer.turn import Turn


def record_answer(
    turn: Turn,
    request: Request,
    event_type: type[events.RequestAnswered],
    status: Request.Status,
    answer: str,
    *,
    member: str = "",
) -> None:
    """Put the answer on a waiting request, and journal it. The caller saves the request."""
    if request.decided_at:
        raise Refusal("wrong_state", "This request was decided at %(at)s.", at=request.decided_at)
    request.status = status
    request.decided_at = turn.now
    request.answer = answer
    turn.journal(event_type(member=member, instrument=request.instrument_id or "", id=request.pk, reason=answer))
