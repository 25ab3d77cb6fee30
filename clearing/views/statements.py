"""Daily statements, and the evening's statements of limit and holdings."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from clearing import documents, labels
from clearing.access import READERS
from clearing.models import EveningStatement
from clearing.queries import statements as queries
from clearing.views.lists import MembersList, PeriodFilter
from exchange.web import columns
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, day_in_path, url
from exchange.web.tables import DetailPage, Table


class _StatementList(MembersList):
    title = _("Clearing statements")

    def tabs(self) -> Sequence[Link]:
        return [
            Link(_("Daily statements"), url("daily-statements")),
            Link(_("Limits and holdings"), url("evening-statements")),
        ]


class DailyFilter(PeriodFilter):
    active = forms.ChoiceField(label=_("Statements"), choices=[("yes", _("With activity"))])


class DailyStatements(_StatementList):
    lead = _("Each covers the time from one clearing run to the next.")
    filter_form = DailyFilter
    lookups = {"since": "run__gte", "until": "run__lte"}
    ordering = ("-run_id", "member_id")
    empty = _("The first statement comes with the next clearing run.")
    columns = [
        columns.day(
            _("Day"), "run_id", key="day", link=lambda row: url("daily-statement", row.run_id, member=row.member_id)
        ),
        columns.money(_("Opening cash"), "opening_grosze", wide=True),
        columns.money(_("Net cash"), "net_cash_grosze"),
        columns.money(_("Closing cash"), "closing_grosze"),
        columns.money(_("Fees charged"), "fees_grosze", wide=True),
        columns.money(_("VAT"), "vat_grosze", wide=True),
        columns.yes_no(_("With activity"), lambda row: not row.empty, wide=True),
    ]

    def rows(self) -> QuerySet[Any]:
        return queries.statements(self.user)

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        return rows.filter(empty=False) if name == "active" else super().narrow(rows, name, value)


class EveningStatements(_StatementList):
    lead = _("Issued at 18:00 on the eve of each trading day.")
    lookups = {"since": "day__gte", "until": "day__lte"}
    ordering = ("-day", "member_id")
    empty = _("The first statement comes on the eve of the next trading day.")
    columns = [
        columns.day(_("Trading day"), "day", link=lambda row: url("evening-statement", row.day, member=row.member_id)),
        columns.money(_("Cash"), "cash_grosze", wide=True),
        columns.money(_("Futures margin"), "margin_grosze", wide=True),
        columns.money(_("Transaction limit"), "limit_grosze"),
        columns.money(_("Required cover"), "required_grosze"),
    ]

    def rows(self) -> QuerySet[Any]:
        return queries.evening_statements(self.user)


class _StatementPage(DetailPage):
    """One member's statement for one day. The staff choose the member with `?member=`."""

    roles = READERS
    template_name = "clearing/statement.html"

    @property
    def day_and_member(self) -> tuple[date, str | None]:
        member = self.request.GET.get("member")
        if member and not member.isprintable():
            raise Http404
        return day_in_path(self.kwargs["day"]), member

    def file(self, kind: str) -> HttpResponseBase:
        raise NotImplementedError

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        kind = request.GET.get("export")
        return self.file(kind) if kind else super().get(request, *args, **kwargs)

    def actions(self) -> Sequence[Action]:
        name = self.request.resolver_match.view_name if self.request.resolver_match else ""
        day, member = self.day_and_member
        return [Action(kind.upper(), url(name, day, member=member, export=kind)) for kind in documents.FORMATS]


class Daily(_StatementPage):
    @cached_property
    def statement(self) -> queries.DailyStatement:
        return queries.daily_statement(self.user, *self.day_and_member)

    def get_title(self) -> str:
        return documents.daily_title(self.statement)

    def back(self) -> Link:
        return Link(_("Daily statements"), url("daily-statements"))

    def file(self, kind: str) -> HttpResponseBase:
        return documents.daily(self.statement, kind)

    def facts(self) -> Sequence[Fact]:
        return labels.daily_facts(self.statement.totals)

    def context(self) -> dict[str, Any]:
        totals = self.statement.totals
        sums = (_("Cash"), labels.cash_summary(self.statement)), (_("Fees and VAT"), labels.dues_summary(totals))
        return {"amounts": labels.headline(totals), "sums": sums}

    def tables(self) -> Sequence[Table]:
        statement = self.statement
        none = _("None in this period.")
        return [
            Table(labels.TRADES, statement.trades, _("Trades"), "trades", ("id",), none),
            Table(labels.CASH, statement.cash, _("Cash movements"), "cash", ("id",), none),
            Table(labels.CHARGES, statement.charges, _("Fees charged"), "fees", ("id",), none),
            Table(labels.DELIVERIES, statement.deliveries, _("Deliveries"), "deliveries", empty=none),
        ]


class Evening(_StatementPage):
    @cached_property
    def statement(self) -> EveningStatement:
        return queries.evening_statement(self.user, *self.day_and_member)

    def get_title(self) -> str:
        return documents.evening_title(self.statement)

    def back(self) -> Link:
        return Link(_("Limits and holdings"), url("evening-statements"))

    def file(self, kind: str) -> HttpResponseBase:
        return documents.evening(self.statement, kind)

    def facts(self) -> Sequence[Fact]:
        return labels.evening_facts(self.statement)

    def context(self) -> dict[str, Any]:
        return {"amounts": labels.cover_summary(self.statement)}

    def tables(self) -> Sequence[Table]:
        empty = _("No rights or allowances were held.")
        return [Table(labels.HOLDINGS, self.statement.holdings, _("Holdings"), "holdings", empty=empty)]
