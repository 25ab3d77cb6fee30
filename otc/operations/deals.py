"""What the two parties do to a deal while entry is open."""

from exchange.members.models import User
from exchange.rules.orders import Side
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.trading.operations import cover
from otc import events, labels, queries, rules
from otc.models import Deal, DealEvent
from otc.operations import counterparties, records

Status = Deal.Status
Kind = DealEvent.Kind


def propose_deal(
    *,
    by: User,
    instrument: str,
    side: Side,
    quantity: int,
    price_grosze: int,
    cleared: bool,
    counterparty: str,
    account: str | None = None,
) -> Deal:
    """`counterparty` is an OTC code in a cleared deal, and a member code in an uncleared one."""
    member = by.member_code
    attempt = events.OtcRefused(
        member=member,
        instrument=instrument,
        action="propose",
        side=Side(side),
        quantity=quantity,
        price_grosze=price_grosze,
        cleared=cleared,
    )
    with sequenced(by, counterparties.NamingAttempt(attempt)) as turn:
        own, other = ("buyer", "seller") if side == Side.BUY else ("seller", "buyer")
        deal = Deal(
            day=turn.today,
            instrument=rules.dealt_instrument(turn.reference, instrument, turn.today),
            named_as=counterparty,
            side=Side(side),
            quantity=quantity,
            price_grosze=price_grosze,
            cleared=cleared,
            **{own: turn.reference.members[member], f"{own}_account_id": account or member},
        )
        require_own_side(turn, deal, member)
        setattr(deal, other, counterparties.find(turn, member, counterparty, cleared=cleared, field="counterparty"))
        return record_proposal(turn, deal)


def require_own_side(turn: Turn, deal: Deal, member: str) -> None:
    """Check this member's side, when it proposes, changes or confirms. No cover is reserved."""
    rules.require_access(turn.reference, member, deal.account_of(member) or member)
    rules.require_entry_open(turn.reference, deal, turn.now)
    rules.require_not_suspended(turn.reference, deal.instrument)
    if deal.cleared:
        rules.require_cleared_size(deal.instrument, deal.quantity)
    rules.require_cover(cover.totals(turn), deal, member)


def record_proposal(turn: Turn, deal: Deal) -> Deal:
    deal.proposed_at = turn.now
    records.save(turn, deal, Kind.PROPOSED, new_time=True)
    _ask_to_confirm(turn, deal, Kind.PROPOSED, Phrase("OTC deal %(id)s waits for your confirmation", id=deal.id))
    return deal


def _ask_to_confirm(turn: Turn, deal: Deal, event: Kind, subject: Phrase) -> None:
    sequel = Phrase(
        "%(kind)s. %(rule)s Confirm or reject it before %(deadline)s.",
        kind=labels.kind(deal),
        rule=labels.withdrawal_rule(deal),
        deadline=rules.deadline_of(turn.reference.calendar, deal),
    )
    records.notify_party(turn, deal, deal.counterparty, event, subject, sequel)


def _require_party(by: User, member: str) -> None:
    if by.member_code != member:
        raise Refusal("forbidden", "Only the other party to the deal can do this.")


def _require_in_time(turn: Turn, deal: Deal) -> None:
    deadline = rules.deadline_of(turn.reference.calendar, deal)
    if not deal.is_open:
        raise Refusal("wrong_state", "Deal %(id)s has already ended.", id=deal.id)
    # A deal is still open after its deadline only if the acceptance step has failed and awaits a retry.
    if deadline is None or turn.now >= deadline:
        raise Refusal("market_closed", "The deadline of deal %(id)s has passed.", id=deal.id)


def _require_unconfirmed(turn: Turn, deal: Deal) -> None:
    _require_in_time(turn, deal)
    if deal.status != Status.PROPOSED:
        raise Refusal("wrong_state", "Deal %(id)s is already confirmed.", id=deal.id)


def change_deal(*, by: User, deal_id: int, quantity: int | None = None, price_grosze: int | None = None) -> Deal:
    """Make a new version of a proposal. Only a reduction of the quantity keeps its time priority."""
    if quantity is None and price_grosze is None:
        raise Refusal("invalid", "Give a new quantity, a new price, or both.", field="quantity")
    attempt = events.OtcRefused(
        member=by.member_code, action="change", deal=deal_id, quantity=quantity, price_grosze=price_grosze
    )
    with sequenced(by, attempt) as turn:
        deal = queries.deal_of(by.member_code, deal_id)
        _require_party(by, deal.proposer)
        _require_unconfirmed(turn, deal)
        if deal.extra_id:
            raise Refusal("not_allowed", "An extra deal keeps the terms that the board allowed.")
        old_quantity, old_price = deal.quantity, deal.price_grosze
        deal.quantity, deal.price_grosze = quantity or old_quantity, price_grosze or old_price
        require_own_side(turn, deal, deal.proposer)
        if (deal.quantity, deal.price_grosze) != (old_quantity, old_price):
            deal.version += 1
            reduced = deal.price_grosze == old_price and deal.quantity < old_quantity
            records.save(turn, deal, Kind.CHANGED, new_time=not reduced)
            _ask_to_confirm(turn, deal, Kind.CHANGED, Phrase("OTC deal %(id)s has new terms", id=deal.id))
        return deal


def confirm_deal(*, by: User, deal_id: int, version: int, account: str | None = None) -> Deal:
    """Confirm a deal on the terms that the counterparty saw."""
    attempt = events.OtcRefused(member=by.member_code, action="confirm", deal=deal_id, version=version)
    with sequenced(by, attempt) as turn:
        deal = queries.deal_of(by.member_code, deal_id)
        _require_party(by, deal.counterparty)
        _require_unconfirmed(turn, deal)
        if version != deal.version:
            raise Refusal(
                "stale_version",
                "The terms have changed since you saw them, so nothing was confirmed. Check version %(version)s.",
                version=deal.version,
            )
        deal.use_account(deal.counterparty, account or deal.counterparty)
        require_own_side(turn, deal, deal.counterparty)
        deal.status = Status.CONFIRMED
        deal.confirmed_at = turn.now
        records.save(turn, deal, Kind.CONFIRMED)
        sequel = Phrase(
            "It becomes a trade on %(deadline)s, if both sides are covered.",
            deadline=rules.deadline_of(turn.reference.calendar, deal),
        )
        subject = Phrase("OTC deal %(id)s is confirmed", id=deal.id)
        records.notify_party(turn, deal, deal.proposer, Kind.CONFIRMED, subject, sequel)
        return deal


def reject_deal(*, by: User, deal_id: int) -> Deal:
    attempt = events.OtcRefused(member=by.member_code, action="reject", deal=deal_id)
    with sequenced(by, attempt) as turn:
        deal = queries.deal_of(by.member_code, deal_id)
        _require_party(by, deal.counterparty)
        _require_unconfirmed(turn, deal)
        deal.status = Status.REJECTED
        records.save(turn, deal, Kind.REJECTED)
        subject = Phrase("OTC deal %(id)s is rejected", id=deal.id)
        sequel = Phrase("This deal will not be made.")
        records.notify_party(turn, deal, deal.proposer, Kind.REJECTED, subject, sequel)
        return deal


def withdraw_deal(*, by: User, deal_id: int) -> Deal:
    """Withdraw a proposal or a confirmed deal, or ask the other party to agree where both must."""
    attempt = events.OtcRefused(member=by.member_code, action="withdraw", deal=deal_id)
    with sequenced(by, attempt) as turn:
        deal = queries.deal_of(by.member_code, deal_id)
        member = by.member_code
        other = deal.other_than(member)
        _require_in_time(turn, deal)
        if deal.status == Status.PROPOSED:
            _require_party(by, deal.proposer)
        elif deal.binding:
            raise Refusal("not_allowed", "A confirmed uncleared deal in renewable rights cannot be withdrawn.")
        elif not deal.cleared and deal.withdrawal_asked_by_id != other:
            return _ask_to_withdraw(turn, deal, member)
        deal.status = Status.WITHDRAWN
        records.save(turn, deal, Kind.WITHDRAWN)
        subject = Phrase("OTC deal %(id)s is withdrawn", id=deal.id)
        sequel = Phrase("This deal will not be made.")
        records.notify_party(turn, deal, other, Kind.WITHDRAWN, subject, sequel)
        return deal


def _ask_to_withdraw(turn: Turn, deal: Deal, member: str) -> Deal:
    if deal.withdrawal_asked_by_id is None:
        deal.withdrawal_asked_by_id = member
        records.save(turn, deal, Kind.WITHDRAWAL_ASKED)
        subject = Phrase("OTC deal %(id)s: the other party asks to withdraw", id=deal.id)
        sequel = Phrase(
            "It stands unless you agree before %(deadline)s.", deadline=rules.deadline_of(turn.reference.calendar, deal)
        )
        records.notify_party(turn, deal, deal.other_than(member), Kind.WITHDRAWAL_ASKED, subject, sequel)
    return deal
