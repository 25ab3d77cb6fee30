"""Announcing a decision, and notifying those whom it concerns."""

from django.db.models import Q

from exchange.members import roles
from exchange.publication.operations.announcements import announce
from exchange.rules.refusal import Phrase
from exchange.sequencer import notices
from exchange.sequencer.turn import Turn

AUTHORITIES = roles.SUPERVISOR | roles.CLEARING


def announce_decision(
    turn: Turn, market: str | None, kind: str, title: Phrase, body: Phrase, *, link: str = ""
) -> None:
    """Announce a decision, and send it to KNF, the clearing house and the members of one market or of all."""
    members = notices.admitted_to(market) if market else Q(member__isnull=False)
    announce(turn, kind, title, body)
    notices.notify(turn, members | notices.staff(AUTHORITIES), kind, title, body, link=link)


def with_reason(text: Phrase, reason: str) -> Phrase:
    return Phrase("%(text)s Reason: %(reason)s", text=text, reason=reason) if reason else text
