"""The words, columns and figures that the pages and the documents share."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from clearing.models import Charge, EveningStatement, Statement
from clearing.queries.statements import DailyStatement
from exchange.rules.units import Money
from exchange.web import columns
from exchange.web.pages import Fact

Amount = tuple[StrOrPromise, int]
CAUSES = {
    "deposit": pgettext_lazy("posting", "Deposit"),
    "withdrawal": pgettext_lazy("posting", "Withdrawal"),
    "trade": pgettext_lazy("posting", "Settlement of trades"),
    "compensation": pgettext_lazy("posting", "Compensation"),
    "futures_result": pgettext_lazy("posting", "Result on futures"),
    "fee": pgettext_lazy("posting", "Fees"),
    "vat": pgettext_lazy("posting", "VAT"),
    "fee_payment": pgettext_lazy("posting", "Payment of fees"),
}
OUTCOMES = {
    "concluded": pgettext_lazy("settlement", "Awaits delivery"),
    "settled": pgettext_lazy("settlement", "Settled"),
    "suspended": pgettext_lazy("settlement", "Suspended"),
    "cancelled": pgettext_lazy("settlement", "Cancelled"),
    "compensated": pgettext_lazy("settlement", "Compensated"),
}
TONES = {"settled": "good", "suspended": "bad", "compensated": "info"}
KINDS = {
    "auction": pgettext_lazy("statement", "Auction"),
    "continuous": pgettext_lazy("statement", "Continuous"),
    "balancing": pgettext_lazy("statement", "Balancing"),
    "otc_cleared": pgettext_lazy("statement", "OTC, cleared"),
    "otc_uncleared": pgettext_lazy("statement", "OTC, uncleared"),
    "delivery": pgettext_lazy("statement", "Futures delivery"),
}


def cause_name(cause: str) -> str:
    return str(CAUSES.get(cause, cause))


TRADES = [
    columns.code(_("No."), "id"),
    columns.instant(_("Time"), "at", seconds=True, wide=True),
    columns.code(_("Instrument"), "instrument_id", key="instrument"),
    columns.text(_("Kind"), lambda trade: KINDS[trade.kind], wide=True),
    columns.code(_("Bought for account"), "bought_for"),
    columns.code(_("Sold from account"), "sold_from"),
    columns.quantity(_("Quantity"), "quantity", unit="instrument.unit"),
    columns.price(_("Price"), "price_grosze"),
    columns.money(_("Value"), "value_grosze"),
    columns.badge(_("After the run"), "outcome", labels=OUTCOMES, tones=TONES),
]
POSTING = [
    columns.instant(_("Time"), "at"),
    columns.text(_("Type of entry"), lambda posting: cause_name(posting.cause), key="cause"),
    columns.code(_("Trade or case no."), "reference", wide=True),
    columns.text(_("Note"), "note", wide=True),
]
CASH = [*POSTING, columns.money(_("Amount"), "amount_grosze")]
CHARGES = [
    columns.day(_("Day"), "day"),
    columns.text(_("Charged for"), lambda charge: Charge.Kind(charge.kind).label, key="kind"),
    columns.code(_("Trade or case no."), "reference", wide=True),
    columns.number(_("Items"), "count", wide=True),
    columns.money(_("Fee"), "fee_grosze"),
    columns.money(_("VAT"), "vat_grosze"),
]
_STOCK = [columns.code(_("Account"), "account"), columns.code(_("Instrument"), "instrument")]
DELIVERIES = [
    *_STOCK,
    columns.code(_("Certificate"), "certificate"),
    columns.quantity(_("Received (+) or delivered (−)"), "quantity", unit="unit"),
]
HOLDINGS = [
    *_STOCK,
    columns.quantity(_("Free holdings"), "held", unit="unit"),
    columns.quantity(_("Available to sell"), "available", unit="unit"),
]


def as_facts(amounts: Iterable[Amount]) -> list[Fact]:
    return [(label, Money(grosze)) for label, grosze in amounts]


def cash_summary(statement: DailyStatement) -> list[Amount]:
    """Opening cash, the movements by cause, and closing cash, which is their sum."""
    moved = [(cause_name(cause), total) for cause, total in statement.cash_by_cause.items()]
    totals = statement.totals
    return [(_("Opening cash"), totals.opening_grosze), *moved, (_("Closing cash"), totals.closing_grosze)]


def dues_summary(totals: Statement) -> list[Amount]:
    return [
        (_("Owed before"), totals.opening_dues_grosze),
        (CAUSES["fee"], totals.fees_grosze),
        (CAUSES["vat"], totals.vat_grosze),
        (CAUSES["fee_payment"], -totals.dues_paid_grosze),
        (_("Fees and VAT owed"), totals.closing_dues_grosze),
    ]


def headline(totals: Statement) -> list[Amount]:
    return [
        (_("Net cash"), totals.net_cash_grosze),
        (_("Futures margin"), totals.margin_grosze),
        (_("Transaction limit"), totals.limit_grosze),
    ]


def daily_facts(totals: Statement) -> list[Fact]:
    return [
        (_("Member"), f"{totals.member.name} ({totals.member_id})"),
        (_("Previous run"), totals.run.since),
        (_("Clearing run"), totals.run.at),
    ]


def cover_summary(cover: Any) -> list[Amount]:
    """`cover` is a `MemberCover` or an `EveningStatement`."""
    return [
        (_("Cash"), cover.cash_grosze),
        (_("Futures margin"), cover.margin_grosze),
        (_("Transaction limit"), cover.limit_grosze),
        (_("Required cover"), cover.required_grosze),
    ]


def evening_facts(statement: EveningStatement) -> list[Fact]:
    return [(_("Member"), f"{statement.member.name} ({statement.member_id})"), (_("As it stood at"), statement.at)]
