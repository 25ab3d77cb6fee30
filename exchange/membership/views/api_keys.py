"""API keys."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.members import roles
from exchange.members.models import ApiKey
from exchange.membership import access, forms, queries
from exchange.membership.operations import api_keys
from exchange.membership.views.common import Decision, Searchable, SearchFilter, show_secret_once
from exchange.web import columns
from exchange.web.commands import CommandPage, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact

_STATES = {"active": pgettext_lazy("key", "Active"), "revoked": pgettext_lazy("key", "Revoked")}
_PERMISSIONS = {True: _("Read-only"), False: pgettext_lazy("permissions", "Full")}


def _facts(key: ApiKey) -> Sequence[Fact]:
    return [
        (_("What the key is for"), key.name),
        (_("Acts as"), key.user.name),
        (_("Permissions"), _PERMISSIONS[key.read_only]),
    ]


class KeyFilter(SearchFilter):
    state = django_forms.ChoiceField(label=_("Status"), choices=list(_STATES.items()))


class Keys(Searchable):
    roles = roles.SIGNED_IN
    title = _("API keys")
    empty = _("There are no API keys yet.")
    filter_form = KeyFilter
    searched = ("name", "prefix", "user__name", "user__member__code")
    conditions = {("state", "active"): Q(revoked_at=None), ("state", "revoked"): ~Q(revoked_at=None)}
    columns = [
        columns.text(_("What the key is for"), "name"),
        columns.code(_("Starts with"), "prefix", wide=True),
        columns.text(_("Acts as"), "user.name"),
        columns.code(_("Member"), "user.member_id", key="member", wide=True),
        columns.badge(_("Permissions"), "read_only", labels=_PERMISSIONS, tones={False: "info"}),
        columns.instant(pgettext_lazy("key", "Issued"), "created_at", wide=True),
        columns.badge(
            _("Status"), lambda key: "revoked" if key.revoked_at else "active", labels=_STATES, tones={"active": "good"}
        ),
    ]

    def get_lead(self) -> StrOrPromise:
        if access.issues_keys(self.user):
            return _("A key lets a program use the API as one user.")
        return _("Your firm's supervising broker issues its keys.")

    def rows(self) -> QuerySet[ApiKey]:
        return queries.api_keys(self.user)

    def actions(self) -> Sequence[Action]:
        return (
            [Action(IssueKey.title, reverse("api-key-issue"), tone="primary")] if access.issues_keys(self.user) else []
        )

    def row_actions(self, row: ApiKey) -> Sequence[Action]:
        return [] if row.revoked_at else [Action(RevokeKey.submit, reverse("api-key-revoke", args=[row.pk]))]


class IssueKey(CommandPage):
    roles = access.KEY_ISSUERS
    title = submit = _("Issue a key")
    form_class = forms.KeyForm

    def back(self) -> Link:
        return Link(_("API keys"), reverse("api-keys"))

    def perform(self, data: dict[str, Any]) -> Done:
        issued = api_keys.issue_key(by=self.user, **data)
        advice = gettext("Copy the key now: it cannot be shown again. Send it as “Authorization: Bearer KEY”.")
        return show_secret_once(self, _("The new API key"), advice, issued.secret, _facts(issued.key), self.back().url)


class RevokeKey(Decision):
    roles = roles.SIGNED_IN
    tone = "danger"
    submit = _("Revoke the key")
    warning = _("Any program that uses this key will stop working at once. This cannot be undone.")

    @cached_property
    def key(self) -> ApiKey:
        return queries.api_key(self.user, self.kwargs["key_id"])

    def back(self) -> Link:
        return Link(_("API keys"), reverse("api-keys"))

    def facts(self) -> Sequence[Fact]:
        return _facts(self.key)

    def perform(self, data: dict[str, Any]) -> Done:
        api_keys.revoke_key(by=self.user, **self.kwargs, **data)
        return Done(_("The key is revoked."))
