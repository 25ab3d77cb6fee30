"""Blocking rights for redemption, and the registrar's decision on a block."""

from django.urls import reverse

from exchange.members.models import Account, Member, User
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import Quantity, Unit
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.trading.operations import cover
from registry import events, queries
from registry.models import Block, Certificate
from registry.operations import holds
from registry.operations.ledger import Pocket


def block_rights(*, by: User, certificate: str, quantity: int, account: str | None = None) -> Block:
    """Take rights of one certificate out of trading. On a client's account, its brokerage house may do so too."""
    with sequenced(by) as turn:
        held_on = queries.account_of(by.member_code, account or by.member_code)
        held_certificate = queries.certificate_numbered(certificate)
        holds.require_free(held_on.code, held_certificate, quantity)
        _require_unpromised(turn, held_on.code, held_certificate, quantity)
        holder = _holder_of(held_on)
        block = Block.objects.create(
            certificate=held_certificate,
            account=held_on,
            quantity=quantity,
            made_at=turn.now,
            holder_name=holder.name,
            holder_nip=holder.nip,
        )
        seq = holds.journal(turn, block, events.BlockMade(**events.hold_fields(block), quantity=quantity))
        holds.shift(turn, seq, block, cause="block", quantity=quantity, source=Pocket.FREE, target=Pocket.BLOCKED)
        _notify_holders(
            turn,
            block,
            Phrase("Block %(id)s: the rights are blocked for redemption", id=block.id),
            Phrase(
                "Blocked on account %(account)s: %(quantity)s of certificate %(number)s. "
                "Download the confirming document and attach it to your application to URE.",
                account=held_on.code,
                quantity=block.amount,
                number=held_certificate.number,
            ),
        )
        return block


def _holder_of(account: Account) -> Member:
    if account.kind == Account.Kind.CLIENT and not account.client and account.name:
        # A client that is no register member is known only by the name on its account.
        return Member(name=account.name)
    return account.client or account.member


def _require_unpromised(turn: Turn, account: str, certificate: Certificate, quantity: int) -> None:
    stock = cover.totals(turn).stock_of(account, certificate.instrument_id)
    unit = Unit(certificate.instrument.unit)
    if quantity > stock.unpromised:
        raise Refusal(
            "insufficient_rights",
            "This needs %(needed)s, and %(available)s can be blocked: "
            "sell orders and unsettled sales of %(instrument)s hold %(promised)s.",
            field="quantity",
            needed=Quantity(quantity, unit),
            available=Quantity(max(0, stock.unpromised), unit),
            promised=Quantity(stock.open_sells + stock.unsettled_sales, unit),
            instrument=certificate.instrument_id,
        )


def redeem_block(*, by: User, block_id: int, quantity: int, decision: str) -> Block:
    """Redeem a block, whole or in part, on the regulator's decision. The rest of it is free again."""
    with sequenced(by) as turn:
        block = queries.block_seen_by(by, block_id)
        require_redeemable(block, quantity)
        block.status = Block.Status.REDEEMED
        block.redeemed = quantity
        block.decision = decision
        block.closed_at = turn.now
        block.save()
        rest = block.quantity - quantity
        event = events.BlockRedeemed(**events.hold_fields(block), quantity=quantity, freed=rest, decision=decision)
        seq = holds.journal(turn, block, event)
        holds.shift(
            turn, seq, block, cause="redemption", quantity=quantity, source=Pocket.BLOCKED, target=Pocket.REDEEMED
        )
        holds.shift(turn, seq, block, cause="block_release", quantity=rest, source=Pocket.BLOCKED, target=Pocket.FREE)
        _notify_holders(
            turn,
            block,
            Phrase("Block %(id)s: the rights are redeemed", id=block.id),
            Phrase(
                "Redeemed on decision %(decision)s: %(quantity)s of certificate %(number)s. Free again: %(rest)s.",
                decision=decision,
                quantity=block.redeemed_amount,
                number=block.certificate.number,
                rest=Quantity(rest, block.amount.unit),
            ),
        )
        return block


def release_block(*, by: User, block_id: int, reason: str = "") -> Block:
    with sequenced(by) as turn:
        block = queries.block_seen_by(by, block_id)
        _require_open(block)
        block.status = Block.Status.RELEASED
        block.release_reason = reason
        block.closed_at = turn.now
        block.save()
        event = events.BlockReleased(**events.hold_fields(block), quantity=block.quantity, reason=reason)
        seq = holds.journal(turn, block, event)
        holds.shift(
            turn, seq, block, cause="block_release", quantity=block.quantity, source=Pocket.BLOCKED, target=Pocket.FREE
        )
        _notify_holders(turn, block, Phrase("Block %(id)s is released", id=block.id), holds.free_again(block))
        return block


def _require_open(block: Block) -> None:
    if block.status != Block.Status.BLOCKED:
        raise Refusal("wrong_state", "Block %(id)s has already been redeemed or released.", id=block.id)


def require_redeemable(block: Block, quantity: int) -> None:
    _require_open(block)
    if quantity > block.quantity:
        raise Refusal(
            "invalid",
            "This would redeem %(needed)s, and the block holds %(available)s.",
            field="quantity",
            needed=Quantity(quantity, block.amount.unit),
            available=block.amount,
        )


def _notify_holders(turn: Turn, block: Block, subject: Phrase, body: Phrase) -> None:
    link = reverse("block", args=[block.id])
    notices.notify(turn, holds.holders(block.account), f"block_{block.status}", subject, body, link=link)
