"""Accounts, and opening and closing those of clients."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from exchange.members.models import CODE_LENGTH, Account
from exchange.membership import access, forms, queries
from exchange.membership.operations import accounts
from exchange.membership.views.common import Decision, OfMember, Searchable, SearchFilter, member_url
from exchange.web import columns
from exchange.web.commands import CommandPage, Done
from exchange.web.forms import TextField
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, url

_STATES = {True: pgettext_lazy("account", "Open"), False: pgettext_lazy("account", "Closed")}


class AccountFilter(SearchFilter):
    member = TextField(label=_("Member code"), max_length=CODE_LENGTH)
    kind = django_forms.ChoiceField(label=_("Kind"), choices=Account.Kind.choices)


class Accounts(Searchable):
    roles = access.ACCOUNT_READERS
    title = _("Accounts")
    filter_form = AccountFilter
    searched = ("code", "name")
    ordering = ("code",)
    lookups = {"member": "member__code__iexact"}
    columns = [
        columns.code(_("Account code"), "code"),
        columns.code(_("Member"), "member_id", link=lambda row: member_url(row.member_id), key="member"),
        columns.choice(_("Kind"), "kind", Account.Kind.choices),
        columns.text(_("Client's name"), "name"),
        columns.code(_("Client's member code"), "client_id", key="client", wide=True),
        columns.badge(_("Status"), "active", labels=_STATES, tones={True: "good"}),
    ]

    def rows(self) -> QuerySet[Account]:
        return queries.accounts(self.user)

    def actions(self) -> Sequence[Action]:
        member = self.user.member
        if member and member.brokerage_house and access.manages_member(self.user, member):
            return [Action(OpenAccount.title, reverse("member-open-account", args=[member.code]), tone="primary")]
        return []

    def row_actions(self, row: Account) -> Sequence[Action]:
        if row.kind != Account.Kind.CLIENT or self.user.role not in access.ACCOUNT_KEEPERS:
            return []
        page, name = (CloseAccount, "account-close") if row.active else (ReopenAccount, "account-reopen")
        return [Action(page.submit, url(name, row.code))]


class OpenAccount(OfMember, CommandPage):
    roles = access.ACCOUNT_KEEPERS
    title = submit = _("Open a client's account")
    form_class = forms.ClientAccountForm

    def perform(self, data: dict[str, Any]) -> Done:
        accounts.open_client_account(by=self.user, member=self.member.code, **data)
        return Done(_("The account is open."), url("member-accounts", member=self.member.code))


class AccountDecision(Decision):
    roles = access.ACCOUNT_KEEPERS

    @cached_property
    def account(self) -> Account:
        return queries.account(self.user, self.kwargs["code"])

    def back(self) -> Link:
        return Link(_("Accounts"), reverse("member-accounts"))

    def facts(self) -> Sequence[Fact]:
        return [(_("Account code"), self.account.code), (_("Client's name"), self.account.name)]


class CloseAccount(AccountDecision):
    submit = _("Close the account")
    lead = _("A closed account takes no orders. It keeps its history and can be reopened.")

    def perform(self, data: dict[str, Any]) -> Done:
        accounts.close_account(by=self.user, **self.kwargs, **data)
        return Done(_("The account is closed."))


class ReopenAccount(AccountDecision):
    submit = _("Reopen the account")

    def perform(self, data: dict[str, Any]) -> Done:
        accounts.reopen_account(by=self.user, **self.kwargs, **data)
        return Done(_("The account is open."))
