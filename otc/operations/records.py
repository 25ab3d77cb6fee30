"""Saving and journalling a change to a deal, and notifying its parties."""

from django.urls import reverse

from exchange.rules.refusal import Phrase
from exchange.sequencer import notices
from exchange.sequencer.turn import Turn
from exchange.supervision.operations import audiences
from otc import events, labels
from otc.models import Deal, DealEvent


def save(turn: Turn, deal: Deal, event: DealEvent.Kind, *, new_time: bool = False) -> None:
    """Save the deal, journal the change and add it to the deal's history. `new_time` assigns new time priority."""
    if not deal.is_open:
        deal.closed_at = turn.now
    if new_time:
        deal.priority = turn.seq + 1
    deal.save()
    journal_event = events.OF_DEAL_EVENT[event](
        member=turn.by.member_code if turn.by else deal.proposer,
        instrument=deal.instrument_id,
        deal=deal.id,
        buyer=deal.buyer_id,
        buyer_account=deal.buyer_account_id,
        seller=deal.seller_id,
        seller_account=deal.seller_account_id,
        cleared=deal.cleared,
        confirmed=deal.confirmed_at is not None,
        reason=deal.reason,
        trade=deal.trade_id,
        version=deal.version,
        quantity=deal.quantity,
        price_grosze=deal.price_grosze,
    )
    turn.journal(journal_event)
    DealEvent.objects.create(
        deal=deal,
        at=turn.now,
        kind=event,
        by=turn.by,
        version=deal.version,
        quantity=deal.quantity,
        price_grosze=deal.price_grosze,
    )
    turn.concerns(deal.buyer_id, deal.seller_id)


def notify_party(turn: Turn, deal: Deal, member: str, event: DealEvent.Kind, subject: Phrase, sequel: Phrase) -> None:
    """The notice's body is the deal's terms as `member` sees them, followed by `sequel`."""
    body = Phrase("%(terms)s %(sequel)s", terms=labels.terms(deal, member), sequel=sequel)
    link = reverse("otc-deal", args=[deal.id])
    notices.notify(turn, audiences.brokers_of(member), f"otc_{event}", subject, body, link=link)
