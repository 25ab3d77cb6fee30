"""The clearing officer's opening page, and the runs."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from clearing.access import OVERSEERS
from clearing.models import Run
from clearing.models.ledgers import CashBook
from clearing.queries import balances, runs
from exchange.members import roles
from exchange.web import columns
from exchange.web.forms import DayField, FilterForm, TextField
from exchange.web.pages import Action, url
from exchange.web.tables import ListPage, Table

_RUNS = [
    columns.day(_("Day"), "day", link=lambda run: url("daily-statements", since=run.day, until=run.day)),
    columns.number(_("Trades settled"), "settled"),
    columns.number(_("Left suspended"), "suspended"),
    columns.money(_("Paid to sellers"), "paid_grosze"),
]
_ONLY = {"uncovered": Q(spare_grosze__lt=0), "owing": Q(dues_grosze__gt=0), "cash": ~Q(cash_grosze=0)}


class BalanceFilter(FilterForm):
    search = TextField(label=_("Code or name"))
    only = forms.ChoiceField(
        label=_("Members"),
        choices=[("cash", _("With cash")), ("uncovered", _("Not covered")), ("owing", _("Owing fees"))],
    )


class Overview(ListPage):
    roles = OVERSEERS
    title = _("Clearing house")
    live = "staff"
    template_name = "clearing/overview.html"
    filter_form = BalanceFilter
    ordering = ("code",)
    empty = _("There are no members yet. The board admits them.")
    columns = [
        columns.code(_("Member"), "code", link=lambda member: url("cash-ledger", member=member.code)),
        columns.text(_("Firm"), "name", wide=True),
        columns.money(_("Cash"), "cash_grosze"),
        columns.money(_("Futures margin"), "margin_grosze", wide=True),
        columns.money(_("Transaction limit"), "limit_grosze"),
        columns.money(_("Required cover"), "required_grosze"),
        columns.money(_("Fees and VAT owed"), "dues_grosze", wide=True),
        columns.badge(
            _("Status"),
            lambda member: "call" if member.limit_grosze < 0 else "short" if member.spare_grosze < 0 else None,
            labels={"call": _("Limit below zero"), "short": _("Not covered")},
            tones={"call": "bad", "short": "warn"},
        ),
    ]

    def rows(self) -> QuerySet[Any]:
        return balances.balances()

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        return rows.filter(_ONLY[value] if name == "only" else Q(code__icontains=value) | Q(name__icontains=value))

    def actions(self) -> Sequence[Action]:
        if self.user.role not in roles.CLEARING:
            return ()
        return [
            Action(_("Record collateral"), url("record-collateral"), tone="primary"),
            Action(_("Record allowances"), url("record-allowances")),
            Action(_("Record a payment of fees"), url("record-fee-payment")),
        ]

    def context(self) -> dict[str, Any]:
        books = balances.totals_by_book()
        latest = runs.latest_runs(4)
        return {
            "cash_grosze": books.get(CashBook.CASH, 0),
            "dues_grosze": -books.get(CashBook.DUES, 0),
            "unsettled": runs.count_trades_to_settle(),
            "next_run": runs.next_run(),
            "runs": Table(_RUNS, latest, _("Latest runs"), "runs", empty=Runs.empty, exportable=False),
        }


class RunFilter(FilterForm):
    since = DayField(label=_("From"))
    until = DayField(label=_("To"))


class Runs(ListPage):
    roles = OVERSEERS
    title = _("Clearing runs")
    live = "staff"
    lead = _("One on each business day. A day opens its statements.")
    filter_form = RunFilter
    lookups = {"since": "day__gte", "until": "day__lte"}
    ordering = ("-day",)
    empty = _("No run has taken place yet.")
    columns = [*_RUNS, columns.money(_("Fees charged"), "fees_grosze"), columns.money(_("VAT"), "vat_grosze")]

    def rows(self) -> QuerySet[Run]:
        return runs.runs()
