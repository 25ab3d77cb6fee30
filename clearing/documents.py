"""Statements as PDF, CSV and XLSX files, generated on request."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from clearing import labels
from clearing.models import Charge, EveningStatement
from clearing.queries.statements import DailyStatement
from exchange.members.language import translate
from exchange.rules.refusal import Phrase, Refusal
from exchange.web import columns, exports, paging
from exchange.web.columns import Column
from exchange.web.pdf import Document

FORMATS = ("pdf", "csv", "xlsx")
# Laying out a PDF table takes seconds for each thousand lines.
MAX_PDF_LINES = 1000
_FIELDS = {
    "section": columns.text(_("Section"), "section"),
    "what": columns.text(_("Description"), "what"),
    "at": columns.instant(_("Time"), "at"),
    "reference": columns.code(_("Trade or case no."), "reference"),
    "account": columns.code(_("Account"), "account"),
    "instrument": columns.code(_("Instrument"), "instrument"),
    "quantity": columns.quantity(_("Quantity"), "quantity", unit="unit"),
    "price": columns.price(_("Price"), "price"),
    "amount": columns.money(_("Amount"), "amount"),
    "vat": columns.money(_("VAT"), "vat"),
    "note": columns.text(_("Note"), "note"),
}


def daily_title(statement: DailyStatement) -> str:
    return translate(Phrase("Daily statement for %(day)s", day=statement.totals.run_id))


def evening_title(statement: EveningStatement) -> str:
    return translate(Phrase("Limit and holdings for %(day)s", day=statement.day))


def daily(statement: DailyStatement, kind: str) -> HttpResponseBase:
    totals = statement.totals
    name = f"statement-{totals.member_id}-{totals.run_id}"
    if kind != "pdf":
        return _sheet(kind, name, _daily_lines(statement))
    document = Document(daily_title(statement), reference=f"{totals.member_id}/{totals.run_id}", landscape=True)
    document.facts([*labels.daily_facts(totals), *labels.as_facts(labels.headline(totals))])
    document.heading(_("Cash")).facts(labels.as_facts(labels.cash_summary(statement)))
    document.heading(_("Fees and VAT")).facts(labels.as_facts(labels.dues_summary(totals)))
    _section(document, _("Trades"), labels.TRADES, statement.trades)
    _section(document, _("Cash movements"), labels.CASH, statement.cash)
    _section(document, _("Fees charged"), labels.CHARGES, statement.charges)
    _section(document, _("Deliveries"), labels.DELIVERIES, statement.deliveries)
    return document.response(name)


def evening(statement: EveningStatement, kind: str) -> HttpResponseBase:
    name = f"limit-{statement.member_id}-{statement.day}"
    if kind != "pdf":
        return _sheet(kind, name, _evening_lines(statement))
    document = Document(evening_title(statement), reference=f"{statement.member_id}/{statement.day}")
    document.facts([*labels.evening_facts(statement), *labels.as_facts(labels.cover_summary(statement))])
    _section(document, _("Holdings"), labels.HOLDINGS, statement.holdings)
    return document.response(name)


def _section(document: Document, title: StrOrPromise, shown: Sequence[Column], rows: QuerySet[Any] | list[Any]) -> None:
    if lines := list(rows[: MAX_PDF_LINES + 1]):
        document.heading(title).table(shown, lines[:MAX_PDF_LINES])
    if len(lines) > MAX_PDF_LINES:
        document.text(
            Phrase("These are the first %(count)s lines. The totals and the CSV file cover all.", count=MAX_PDF_LINES)
        )


def _sheet(kind: str, name: str, lines: Iterable[dict[str, Any]]) -> HttpResponseBase:
    if kind not in FORMATS:
        raise Refusal("invalid", "A statement is PDF, CSV or XLSX.")
    return exports.export(kind, name, list(_FIELDS.values()), (dict.fromkeys(_FIELDS) | line for line in lines))


def _amounts(section: StrOrPromise, amounts: Iterable[labels.Amount]) -> Iterator[dict[str, Any]]:
    return ({"section": section, "what": label, "amount": grosze} for label, grosze in amounts)


def _daily_lines(statement: DailyStatement) -> Iterator[dict[str, Any]]:
    yield from _amounts(_("Summary"), labels.headline(statement.totals))
    yield from _amounts(_("Cash"), labels.cash_summary(statement))
    yield from _amounts(_("Fees and VAT"), labels.dues_summary(statement.totals))
    for trade in paging.every(statement.trades, ["id"]):
        terms = {"section": _("Trades"), "at": trade.at, "reference": trade.id, "instrument": trade.instrument_id}
        terms |= {"quantity": trade.quantity, "unit": trade.instrument.unit, "price": trade.price_grosze}
        terms |= {"amount": trade.value_grosze, "note": f"{labels.KINDS[trade.kind]}: {labels.OUTCOMES[trade.outcome]}"}
        for side, account in (("buy", trade.bought_for), ("sell", trade.sold_from)):
            if account:
                yield terms | {"what": columns.side_word(side), "account": account}
    for posting in paging.every(statement.cash, ["id"]):
        line = {"section": _("Cash movements"), "what": labels.cause_name(posting.cause), "at": posting.at}
        yield line | {"reference": posting.reference, "amount": posting.amount_grosze, "note": posting.note}
    for charge in paging.every(statement.charges, ["id"]):
        line = {"section": _("Fees charged"), "what": Charge.Kind(charge.kind).label, "reference": charge.reference}
        yield line | {"amount": charge.fee_grosze, "vat": charge.vat_grosze}
    for delivery in statement.deliveries:
        yield {"section": _("Deliveries"), "what": delivery.certificate, **vars(delivery)}


def _evening_lines(statement: EveningStatement) -> Iterator[dict[str, Any]]:
    yield from _amounts(_("Summary"), labels.cover_summary(statement))
    for holding in statement.holdings:
        yield holding | {"section": _("Holdings"), "what": _("Free holdings"), "quantity": holding["held"]}
        yield holding | {"section": _("Holdings"), "what": _("Available to sell"), "quantity": holding["available"]}
