"""A deal in words, the same in notices, on pages and in documents."""

from exchange.members.language import price_unit_name
from exchange.rules.orders import Side
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money, scaled
from otc.models import Deal


def party(deal: Deal, member: str, *, seen_by: str | None) -> str:
    if member == deal.counterparty and deal.hides_counterparty_from(seen_by):
        return deal.named_as
    return (deal.buyer if member == deal.buyer_id else deal.seller).name


def kind(deal: Deal) -> Phrase:
    return Phrase("Cleared (TPR)") if deal.cleared else Phrase("Uncleared (TPNR)")


def price(price_grosze: int, unit: str) -> Phrase:
    return Phrase("%(price)s %(unit)s", price=scaled(price_grosze, 2), unit=price_unit_name(unit))


def terms(deal: Deal, member: str) -> Phrase:
    figures = {
        "quantity": deal.amount,
        "instrument": deal.instrument_id,
        "price": price(deal.price_grosze, deal.unit),
        "value": Money(deal.value_grosze),
        "party": party(deal, deal.other_than(member), seen_by=member),
    }
    if deal.side_of(member) is Side.BUY:
        return Phrase("You buy %(quantity)s of %(instrument)s from %(party)s at %(price)s, worth %(value)s.", **figures)
    return Phrase("You sell %(quantity)s of %(instrument)s to %(party)s at %(price)s, worth %(value)s.", **figures)


def withdrawal_rule(deal: Deal) -> Phrase:
    if deal.cleared:
        return Phrase("The clearing house moves the cash. Either party may withdraw until the deadline.")
    if deal.binding:
        return Phrase("Only the rights move; you settle the cash between you. Once confirmed, it cannot be withdrawn.")
    return Phrase("Only the rights move; you settle the cash between you. Once confirmed, withdrawing takes both.")
