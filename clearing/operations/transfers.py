"""Many deposits and withdrawals of cash at once, such as a day's bank statement."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from django.urls import reverse

from clearing.operations import limits
from clearing.operations.collateral import post_transfer, require_withdrawable
from clearing.queries import balances
from exchange.members.models import User
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import MAX_AMOUNT_GROSZE, Money
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced


@dataclass(frozen=True, slots=True)
class Transfer:
    member: str
    # Negative for a withdrawal.
    amount_grosze: int
    note: str = ""


def refusals(*, by: User, transfers: Sequence[Transfer]) -> dict[int, Refusal]:
    """What `record_transfers` would refuse, by index in `transfers`. Changes nothing.

    A member's withdrawals are allowed if it could withdraw the lowest running total of its transfers, taken in order.
    """
    refused: dict[int, Refusal] = {}
    net: Counter[str] = Counter()
    # For each member, its lowest running total and the index of the withdrawal that reaches it.
    lowest: dict[str, tuple[int, int]] = {}
    with sequenced(by) as turn:
        for index, transfer in enumerate(transfers):
            member = transfer.member
            try:
                turn.reference.member(member)
                _require_amount(transfer.amount_grosze, net[member])
            except Refusal as refusal:
                refused[index] = refusal
                continue
            net[member] += transfer.amount_grosze
            if transfer.amount_grosze < 0 and (member not in lowest or net[member] < lowest[member][0]):
                lowest[member] = net[member], index
        for member, (net_grosze, index) in lowest.items():
            try:
                require_withdrawable(by=by, member=member, amount_grosze=-net_grosze)
            except Refusal as refusal:
                refused[index] = refusal
    return refused


def _require_amount(amount_grosze: int, so_far_grosze: int) -> None:
    if not amount_grosze:
        raise Refusal("invalid", "The amount cannot be zero.", field="amount")
    if abs(so_far_grosze + amount_grosze) > MAX_AMOUNT_GROSZE:
        most = Money(MAX_AMOUNT_GROSZE)
        raise Refusal("invalid", "One member's transfers come to more than %(most)s.", field="amount", most=most)


def record_transfers(*, by: User, transfers: Sequence[Transfer]) -> None:
    """Record all of these, or none. Cover changes once, by each member's net sum, and each gets one notice."""
    counts = Counter(transfer.member for transfer in transfers)
    with sequenced(by) as turn:
        if refused := refusals(by=by, transfers=transfers):
            raise refused[min(refused)]
        for transfer in transfers:
            post_transfer(turn, transfer.member, transfer.amount_grosze, transfer.note)
        members = sorted(counts)
        limits.update_limits(turn, members)
        for member, cash_grosze in balances.cash_by_member(members).items():
            subject = Phrase("Deposits and withdrawals recorded: %(count)s", count=counts[member])
            body = Phrase("The balance at the clearing house is now %(balance)s.", balance=Money(cash_grosze))
            link = reverse("cash-ledger")
            notices.notify(turn, notices.members(member), "transfers_recorded", subject, body, link=link)
