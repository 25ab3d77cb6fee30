"""Seizing rights on an authority's order, and releasing them."""

from django.urls import reverse

from exchange.members.models import User
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from registry import events, queries
from registry.models import Seizure
from registry.operations import holds
from registry.operations.ledger import Pocket


def seize_rights(*, by: User, account: str, certificate: str, quantity: int, reason: str) -> Seizure:
    """Seize free rights, even those that cover orders or sales. Sell orders that lose their cover are removed."""
    with sequenced(by) as turn:
        held_on = queries.account_of(None, account)
        held_certificate = queries.certificate_numbered(certificate)
        holds.require_free(account, held_certificate, quantity)
        seizure = Seizure.objects.create(
            certificate=held_certificate, account=held_on, quantity=quantity, reason=reason, made_at=turn.now
        )
        event = events.SeizureMade(**events.hold_fields(seizure), quantity=quantity, reason=reason)
        seq = holds.journal(turn, seizure, event)
        holds.shift(turn, seq, seizure, cause="seizure", quantity=quantity, source=Pocket.FREE, target=Pocket.BLOCKED)
        _notify_holders(
            turn,
            seizure,
            Phrase("Rights on account %(account)s have been seized", account=account),
            Phrase(
                "Seized: %(quantity)s of certificate %(number)s. Grounds: %(reason)s",
                quantity=seizure.amount,
                number=held_certificate.number,
                reason=reason,
            ),
        )
        return seizure


def release_seizure(*, by: User, seizure_id: int, reason: str = "") -> Seizure:
    with sequenced(by) as turn:
        seizure = queries.seizure_seen_by(by, seizure_id)
        if seizure.status != Seizure.Status.SEIZED:
            raise Refusal("wrong_state", "Seizure %(id)s has already been released.", id=seizure.id)
        seizure.status = Seizure.Status.RELEASED
        seizure.release_reason = reason
        seizure.closed_at = turn.now
        seizure.save()
        event = events.SeizureReleased(**events.hold_fields(seizure), quantity=seizure.quantity, reason=reason)
        seq = holds.journal(turn, seizure, event)
        holds.shift(
            turn,
            seq,
            seizure,
            cause="seizure_release",
            quantity=seizure.quantity,
            source=Pocket.BLOCKED,
            target=Pocket.FREE,
        )
        _notify_holders(turn, seizure, Phrase("Seizure %(id)s is released", id=seizure.id), holds.free_again(seizure))
        return seizure


def _notify_holders(turn: Turn, seizure: Seizure, subject: Phrase, body: Phrase) -> None:
    audience = holds.holders(seizure.account)
    notices.notify(turn, audience, f"seizure_{seizure.status}", subject, body, link=reverse("seizures"))
