"""Cash, allowances and fees."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from clearing import labels, queries
from clearing.models import Charge
from clearing.models.ledgers import CashBook
from clearing.queries import balances, fees
from clearing.queries.choices import member_choices
from clearing.views.lists import MemberFilter, MembersList, PeriodFilter
from exchange.markets.parameters import Measure
from exchange.members import language, roles
from exchange.rules.units import Money, Unit
from exchange.sequencer import clock
from exchange.web import columns
from exchange.web.navigation import Link
from exchange.web.pages import Action, url

_BY_TIME = {"since": "at__date__gte", "until": "at__date__lte"}
_BOOKS = {CashBook.CASH.value: _("Cash"), CashBook.DUES.value: _("Fees and VAT")}


class CashFilter(PeriodFilter):
    book = forms.ChoiceField(label=_("Ledger"), choices=list(_BOOKS.items()))
    cause = forms.ChoiceField(label=_("Type of entry"), choices=list(labels.CAUSES.items()))


class CashLedger(MembersList):
    title = _("Cash ledger")
    template_name = "clearing/cash.html"
    lead = _("Cash is collateral for trading. Fees and VAT are owed separately and never reduce it.")
    filter_form = CashFilter
    lookups = _BY_TIME
    empty = _("No entries yet. The first will be a deposit that the clearing house records.")
    columns = [
        *labels.POSTING,
        columns.badge(_("Ledger"), "book", labels=_BOOKS, tones={CashBook.CASH: "info"}),
        columns.money(_("Amount"), "amount_grosze"),
    ]

    @cached_property
    def member(self) -> str | None:
        chosen = self.request.GET.get("member")
        return self.user.member_id or (chosen if chosen and chosen in dict(member_choices()) else None)

    @property
    def ordering(self) -> Sequence[str]:  # type: ignore[override]
        # Both orderings follow an index: one member's postings are indexed by time, and all postings by id.
        return ("-at", "-id") if self.member else ("-id",)

    def get_title(self) -> str:
        return f"{self.title}: {self.member}" if self.member and not self.user.member_id else str(self.title)

    def rows(self) -> QuerySet[Any]:
        return balances.cash_postings(self.user)

    def actions(self) -> Sequence[Action]:
        if self.user.role not in roles.CLEARING:
            return ()
        return [
            Action(_("Record collateral"), url("record-collateral", member=self.member), tone="primary"),
            Action(_("Record a payment of fees"), url("record-fee-payment", member=self.member)),
        ]

    def context(self) -> dict[str, Any]:
        if not self.member:
            return {}
        cover = queries.member_cover(self.member)
        return {"amounts": [*labels.cover_summary(cover), (_("Fees and VAT owed"), cover.dues_grosze)]}


class _AllowanceList(MembersList):
    title = _("Emission allowances")
    lead = _("The clearing house records transfers from and to the Union Registry.")
    member_source = "account.member_id"
    lookups = _BY_TIME | {"member": "account__member"}

    def tabs(self) -> Sequence[Link]:
        return [Link(_("Holdings"), url("allowances")), Link(_("Movements"), url("allowance-movements"))]

    def actions(self) -> Sequence[Action]:
        record = Action(_("Record allowances"), url("record-allowances"), tone="primary")
        return [record] if self.user.role in roles.CLEARING else []


class Allowances(_AllowanceList):
    filter_form = MemberFilter
    ordering = ("account_id", "instrument_id", "id")
    empty = _("No allowances have been deposited or bought.")
    columns = [
        columns.code(_("Account"), "account_id", key="account"),
        columns.code(_("Instrument"), "instrument_id", key="instrument"),
        columns.quantity(_("Free holdings"), "held", unit=Unit.ALLOWANCE),
        columns.quantity(_("In sell orders"), "open_sells", unit=Unit.ALLOWANCE, wide=True),
        columns.quantity(_("Unsettled sales"), "unsettled_sales", unit=Unit.ALLOWANCE, wide=True),
        columns.quantity(_("Unsettled purchases"), "unsettled_purchases", unit=Unit.ALLOWANCE, wide=True),
        columns.quantity(_("Available to sell"), lambda stock: stock.totals().available, unit=Unit.ALLOWANCE),
    ]

    def rows(self) -> QuerySet[Any]:
        return balances.allowances(self.user)


class AllowanceMovements(_AllowanceList):
    empty = Allowances.empty
    columns = [
        *labels.POSTING,
        *Allowances.columns[:2],
        columns.quantity(_("Quantity"), "quantity", unit=Unit.ALLOWANCE),
    ]

    def rows(self) -> QuerySet[Any]:
        return balances.allowance_postings_with_accounts(self.user)


class FeeFilter(PeriodFilter):
    kind = forms.ChoiceField(label=_("Charged for"), choices=Charge.Kind.choices)


class Fees(MembersList):
    title = _("Fees and VAT")
    template_name = "clearing/fees.html"
    lead = _("Each side of a trade pays the rates of the day of the trade. The next clearing run charges them.")
    filter_form = FeeFilter
    lookups = {"since": "run__gte", "until": "run__lte"}
    ordering = ("-run_id", "-id")
    empty = _("No fees have been charged.")
    columns = [
        columns.day(
            _("Daily statement"),
            "run_id",
            key="statement",
            link=lambda charge: url("daily-statement", charge.run_id, member=charge.member_id),
        ),
        *labels.CHARGES,
    ]

    def rows(self) -> QuerySet[Charge]:
        return fees.charges(self.user)

    def actions(self) -> Sequence[Action]:
        record = Action(_("Record a payment of fees"), url("record-fee-payment"), tone="primary")
        return [record] if self.user.role in roles.CLEARING else []

    def context(self) -> dict[str, Any]:
        rates = [
            (rate.label, Money(value) if rate.measure == Measure.GROSZE else f"{language.money(value)}%")
            for rate, value in fees.tariff(clock.today()).items()
            if value
        ]
        return {"rates": rates}
