"""What the OTC pages share: tabs, choices, columns, and a deal as one of its parties sees it."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.markets.reference import Reference
from exchange.members import language, roles
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money
from exchange.sequencer import clock
from exchange.web import columns
from exchange.web.columns import Column
from exchange.web.navigation import Link
from exchange.web.pages import Fact, Page, url
from otc import labels, queries, rules
from otc.access import DEAL_READERS, EXTRA_DEAL_READERS
from otc.models import Deal, Terms

TONES = {"proposed": "warn", "confirmed": "info", "accepted": "good", "dropped": "bad"}
_TABS = (
    (_("Today"), "otc", roles.BROKERS),
    (_("All deals"), "otc-deals", DEAL_READERS),
    (_("Totals"), "otc-totals", roles.SIGNED_IN),
    (_("Extra deals"), "otc-extra-deals", EXTRA_DEAL_READERS),
)


class Tabbed(Page):
    title = _("OTC deals")
    live = "member staff"

    def tabs(self) -> list[Link]:
        return [Link(label, reverse(name)) for label, name, allowed in _TABS if self.user.role in allowed]


class OfDeal(Page):
    @cached_property
    def deal(self) -> Deal:
        return queries.deal_of(self.user.member_id, self.kwargs["id"])

    def deal_title(self) -> str:
        return language.translate(Phrase("OTC deal %(id)s", id=self.deal.id))


def deal_url(deal: Deal) -> str:
    return url("otc-deal", deal.id)


def quoted_units() -> dict[str, str]:
    return {instrument.code: instrument.unit for instrument in queries.rights_instruments(clock.today())}


def account_choices(member: str) -> list[tuple[str, str]]:
    accounts = queries.open_accounts(member)
    return [(account.code, f"{account.code} · {account.name or account.get_kind_display()}") for account in accounts]


def term_facts(terms: Terms) -> list[Fact]:
    return [
        (_("Instrument"), terms.instrument_id),
        (_("Quantity"), terms.amount),
        (_("Number of rights"), language.number(terms.quantity)),
        (_("Price"), labels.price(terms.price_grosze, terms.unit)),
        (_("Value"), Money(terms.value_grosze)),
    ]


TERM_COLUMNS = [
    columns.code(_("Instrument"), "instrument_id", key="instrument"),
    columns.quantity(_("Quantity"), "quantity", unit="instrument.unit"),
    columns.price(_("Price"), "price_grosze", unit="instrument.unit"),
    columns.money(_("Value"), "value_grosze", wide=True),
]


def deal_columns(member: str | None) -> list[Column]:
    parties = [columns.code(_("Buyer"), "buyer_id", key="buyer"), columns.code(_("Seller"), "seller_id", key="seller")]
    if member:
        parties = [
            columns.side(_("Side"), lambda deal: deal.side_of(member)),
            columns.text(_("Counterparty"), lambda deal: labels.party(deal, deal.other_than(member), seen_by=member)),
            columns.code(_("Account"), lambda deal: deal.account_of(member), export_only=True),
        ]
    return [
        columns.code(_("No."), "id", link=deal_url),
        columns.day(_("Day"), "day"),
        *parties,
        *TERM_COLUMNS,
        columns.code(_("Kind of deal"), lambda deal: "TPR" if deal.cleared else "TPNR", wide=True),
        columns.badge(_("Status"), "status", labels=dict(Deal.Status.choices), tones=TONES, link=deal_url),
        columns.code(_("Reason"), "reason", export_only=True),
    ]


@dataclass(frozen=True)
class Offer:
    """A deal that waits for this member's answer."""

    deal: Deal
    member: str
    reference: Reference

    @property
    def side(self) -> str:
        return self.deal.side_of(self.member)

    @property
    def terms(self) -> Phrase:
        return labels.terms(self.deal, self.member)

    @property
    def facts(self) -> list[Fact]:
        return [*term_facts(self.deal)[1:], (_("Kind of deal"), labels.kind(self.deal))]

    @property
    def rule(self) -> Phrase:
        return labels.withdrawal_rule(self.deal)

    @property
    def deadline(self) -> datetime | None:
        return rules.deadline_of(self.reference.calendar, self.deal)
