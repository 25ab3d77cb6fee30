"""Exceptional circumstances, in which market makers need not quote."""

from datetime import datetime

from django.urls import reverse

from exchange.control.operations.notifying import announce_decision, with_reason
from exchange.control.operations.suspensions import require_ahead
from exchange.members.models import User
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.supervision import events
from exchange.supervision.models import Agreement, Exemption
from exchange.supervision.operations import audiences
from exchange.supervision.operations.makers import require_regulated
from exchange.supervision.queries import makers as queries


def declare_circumstances(
    *, by: User, market: str, reason: str, instrument: str | None = None, until: datetime | None = None
) -> Exemption:
    """Lift the duty to quote from now: for all market makers if `by` is staff, or else for `by`'s member alone."""
    with sequenced(by) as turn:
        require_regulated(market, field="market")
        if instrument and turn.reference.instrument(instrument).market != market:
            raise Refusal("invalid", "The instrument belongs to another market.", field="instrument")
        if until:
            require_ahead(turn, until)
        active = Agreement.objects.filter(market=market, status=Agreement.Status.ACTIVE)
        if by.member_id and not active.filter(member=by.member_id).exists():
            raise Refusal("not_allowed", "You are not a market maker on %(market)s.", field="market", market=market)
        exemption = Exemption.objects.create(
            member_id=by.member_id,
            market=market,
            instrument_id=instrument or None,
            reason=reason,
            since=turn.now,
            until=until,
        )
        text = (
            Phrase("The duty to quote is suspended until %(until)s.", until=until)
            if until
            else Phrase("The duty to quote is suspended until further notice.")
        )
        _journal_and_notify(turn, exemption, events.MakerExempted, with_reason(text, reason), reason)
        return exemption


def end_circumstances(*, by: User, exemption_id: int, reason: str = "") -> Exemption:
    """The exchange ends any exemption, and a market maker its own."""
    with sequenced(by) as turn:
        exemption = queries.exemption_of(by, exemption_id)
        if by.member_id not in (None, exemption.member_id):
            raise Refusal("forbidden", "Only the exchange ends what it has announced.")
        if exemption.until and exemption.until <= turn.now:
            raise Refusal("wrong_state", "These circumstances have already ended.")
        exemption.until = turn.now
        exemption.save()
        text = with_reason(Phrase("They have ended, and the duty to quote holds again."), reason)
        _journal_and_notify(turn, exemption, events.MakerExemptionEnded, text, reason)
        return exemption


def _journal_and_notify(
    turn: Turn, exemption: Exemption, event_type: type[events.ExemptionEvent], text: Phrase, reason: str
) -> None:
    member = exemption.member_id or ""
    instrument = exemption.instrument_id or ""
    market = exemption.market
    turn.journal(
        event_type(
            member=member, instrument=instrument, id=exemption.id, market=market, until=exemption.until, reason=reason
        )
    )
    scope = instrument or market
    if member:
        title = Phrase("Exceptional circumstances at %(member)s: %(scope)s", member=member, scope=scope)
        to = audiences.CONTROL | audiences.brokers_of(member)
        notices.notify(turn, to, "maker_exempt", title, text, link=reverse("circumstances"))
    else:
        title = Phrase("Exceptional circumstances for market makers: %(scope)s", scope=scope)
        announce_decision(turn, market, "maker_exempt", title, text)
