"""Holdings by certificate, and an account's statement."""

from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.forms import ChoiceField
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.members.language import translate
from exchange.members.models import Account
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import clock
from exchange.web import columns, forms
from exchange.web.columns import Column
from exchange.web.pages import Action, url
from exchange.web.tables import DetailPage, ListPage, Table
from registry import documents, labels, parameters, queries
from registry.access import READERS
from registry.models import Certificate, Holding
from registry.views.filters import LOOKUPS, RightsFilter

# With this many rows or fewer the filters are hidden, as on a phone they would push the rows off the screen.
_FEW = 8
QUANTITY_COLUMNS = [
    columns.quantity(labels.FREE, "free", unit=labels.UNIT),
    columns.quantity(labels.BLOCKED, "blocked", unit=labels.UNIT, wide=True),
]


def holding_actions(role: str, holding: Holding) -> list[Action]:
    if holding.free and role in roles.MEMBERS:
        return [Action(_("Redeem"), url("block-new", holding.id))]
    if holding.free and role in roles.REGISTRAR:
        return [Action(_("Seize"), url("seizure-new", holding.id))]
    return []


class Holdings(ListPage):
    roles = READERS
    title = _("Holdings")
    live = "member staff"
    template_name = "registry/holdings.html"
    filter_form = RightsFilter
    lookups = LOOKUPS
    ordering = ("account_id", "certificate_id")
    empty = _("There are no rights here yet. They appear when a certificate is recorded or a purchase is delivered.")

    def rows(self) -> QuerySet[Holding]:
        return queries.holdings_of(self.user.member_id)

    def get_columns(self) -> list[Column]:
        def link(holding: Holding) -> str | None:
            return None if self.user.member_id else labels.certificate_url(holding.certificate_id)

        return [
            columns.text(_("Certificate"), "certificate.number", key="certificate", link=link),
            columns.code(_("Instrument"), "certificate.instrument_id", key="instrument"),
            columns.code(_("Account"), "account_id", key="account"),
            columns.choice(
                _("Source of energy"), "certificate.source", Certificate.Source.choices, key="source", wide=True
            ),
            columns.day(_("Date of issue"), "certificate.issued_on", key="issued_on", wide=True),
            *QUANTITY_COLUMNS,
        ]

    def row_actions(self, row: Holding) -> list[Action]:
        return holding_actions(self.user.role, row)

    def actions(self) -> list[Action]:
        return [
            Action(_("Blocks and redemptions"), reverse("blocks")),
            Action(_("Account statement"), reverse("register-statement")),
        ]

    def context(self) -> dict[str, Any]:
        if not (member := self.user.member_id):
            return {}
        today = clock.today()
        days = Reference().value(parameters.FIRST_WARNING_DAYS, today)
        return {
            "totals": queries.totals_of(member),
            "ending": queries.ending_soon(member, today, days),
            "few": queries.count_holdings(member, up_to=_FEW + 1) <= _FEW,
        }


class StatementForm(forms.Form):
    account = ChoiceField(label=_("Account"))
    since = forms.DayField(label=_("From"), required=False)
    day = forms.DayField(label=_("As at the end of"), required=False)

    def prepare(self) -> None:
        self.offer("account", self.page.accounts)


class Statement(DetailPage):
    roles = READERS
    title = _("Register account statement")
    template_name = "registry/statement.html"

    @cached_property
    def accounts(self) -> list[tuple[str, str]]:
        return labels.account_choices(queries.account_names_of(self.user.member_id))

    @cached_property
    def form(self) -> StatementForm:
        today = clock.today()
        default_account = self.user.member_id or next((code for code, _label in self.accounts), "")
        data = {"account": default_account, "day": today.isoformat()} | self.request.GET.dict()
        form = StatementForm(data, page=self, auto_id="filter_%s")
        if form.is_valid():
            try:
                self.period = queries.statement_period(today, form.cleaned_data["since"], form.cleaned_data["day"])
            except Refusal as refusal:
                form.add_error(refusal.field, translate(refusal.phrase))
        return form

    @cached_property
    def account_and_period(self) -> tuple[Account, date, date] | None:
        if self.form.errors:
            return None
        return queries.account_of(self.user.member_id, self.form.cleaned_data["account"]), *self.period

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if self.account_and_period and "pdf" in request.GET:
            return documents.account_statement(*self.account_and_period)
        return super().get(request, *args, **kwargs)

    def actions(self) -> list[Action]:
        query = self.request.GET.copy()
        query["pdf"] = "1"
        return (
            [Action(_("Download the PDF"), f"?{query.urlencode()}", tone="primary")] if self.account_and_period else []
        )

    def context(self) -> dict[str, Any]:
        return {"filters": self.form}

    def tables(self) -> list[Table]:
        if not self.account_and_period:
            return []
        account, first, last = self.account_and_period
        return [
            Table(
                labels.BALANCE_COLUMNS,
                queries.balances_on(account.code, last),
                title=translate(Phrase("Holdings at the end of %(day)s", day=last)),
                name="holdings",
                empty=_("The account held no rights."),
                paged=True,
            ),
            Table(
                labels.ACCOUNT_MOVEMENT_COLUMNS,
                queries.movements_of(account.code, first, last),
                title=translate(Phrase("Movements from %(first)s to %(last)s", first=first, last=last)),
                name="movements",
                ordering=("-at", "-pk"),
                empty=_("Nothing moved in this period."),
            ),
        ]
