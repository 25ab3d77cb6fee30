"""What blocks and seizures share: moving an account's rights between its pockets, and finding whom to notify."""

from django.db.models import Q

from exchange.members.models import Account
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import Quantity, Unit
from exchange.sequencer import notices
from exchange.sequencer.turn import Turn
from exchange.trading.operations import cover
from registry import events, queries
from registry.models import Certificate, Hold
from registry.operations import ledger
from registry.operations.ledger import Pocket


def holders(account: Account) -> Q:
    """The users of the member that keeps the account, and of the client that it is kept for."""
    return notices.members(*filter(None, (account.member_id, account.client_id)))


def require_free(account: str, certificate: Certificate, quantity: int) -> None:
    free = queries.free_rights(account, certificate)
    unit = Unit(certificate.instrument.unit)
    if quantity > free:
        raise Refusal(
            "insufficient_rights",
            "This needs %(needed)s of certificate %(number)s, and account %(account)s has %(available)s of it free.",
            field="quantity",
            needed=Quantity(quantity, unit),
            available=Quantity(free, unit),
            number=certificate.number,
            account=account,
        )


def journal(turn: Turn, hold: Hold, event: events.HoldEvent) -> int:
    """Journal the event. It names only the member that keeps the account, so also refresh the client's pages."""
    if hold.account.client_id:
        turn.concerns(hold.account.client_id)
    return turn.journal(event)


def shift(turn: Turn, seq: int, hold: Hold, *, cause: str, quantity: int, source: Pocket, target: Pocket) -> None:
    """Post a movement between two pockets of the hold's account, and apply it to trading's cover."""
    if not quantity:
        return
    ledger.move(
        turn,
        seq,
        cause=cause,
        certificate_id=hold.certificate_id,
        quantity=quantity,
        source=(hold.account_id, source),
        target=(hold.account_id, target),
        reference=hold.pk,
    )
    if Pocket.FREE in (source, target):
        change = quantity if target == Pocket.FREE else -quantity
        cover.apply_changes(turn, held_changes={(hold.account_id, hold.certificate.instrument_id): change})


def free_again(hold: Hold) -> Phrase:
    """The text of the notice that a hold's rights are free again."""
    return Phrase(
        "Free again on account %(account)s: %(quantity)s of certificate %(number)s.",
        account=hold.account_id,
        quantity=hold.amount,
        number=hold.certificate.number,
    )
