"""The confirmation that each party gets of an accepted deal."""

from django.http import FileResponse
from django.utils.translation import gettext as _

from exchange.members import language
from exchange.members.models import Member
from exchange.rules.refusal import Refusal
from exchange.rules.units import Money
from exchange.web.pdf import Document
from otc import labels
from otc.models import Deal


def _party_details(member: Member) -> str:
    lines = f"{member.name} ({member.code})", member.address, member.nip and f"NIP {member.nip}"
    return "\n".join(filter(None, lines))


def confirmation(deal: Deal, member: str) -> FileResponse:
    if deal.status != Deal.Status.ACCEPTED:
        raise Refusal("wrong_state", "A confirmation is issued once the deal has been accepted.")
    document = Document(_("Confirmation of an OTC deal"), reference=f"OTC/{deal.day.year}/{deal.id}")
    document.text(labels.terms(deal, member)).facts(
        [
            (_("Deal"), deal.id),
            (_("Trade"), deal.trade_id),
            (_("Kind of deal"), labels.kind(deal)),
            (_("Buyer"), _party_details(deal.buyer)),
            (_("Seller"), _party_details(deal.seller)),
            (_("Your account"), deal.account_of(member)),
            (_("Instrument"), deal.instrument_id),
            (_("Quantity"), deal.amount),
            (_("Number of rights"), language.number(deal.quantity)),
            (_("Price"), labels.price(deal.price_grosze, deal.unit)),
            (_("Value"), Money(deal.value_grosze)),
            (_("Time of proposal"), deal.proposed_at),
            (_("Time of confirmation"), deal.confirmed_at),
            (_("Time of acceptance"), deal.closed_at),
        ]
    )
    if deal.cleared:
        document.text(_("The clearing house moves the rights and the cash. Fees and VAT are on the daily statement."))
    else:
        document.text(_("Only the rights move through the register. The parties settle the cash between themselves."))
    return document.response(f"otc-{deal.id}")
