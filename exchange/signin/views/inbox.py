"""A user's inbox of notices."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from exchange.members.language import in_readers_language, instant
from exchange.members.models import Notice
from exchange.members.queries import text_contains
from exchange.members.roles import SIGNED_IN
from exchange.signin import queries
from exchange.signin.operations import own_user
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Page, url
from exchange.web.tables import ListPage

_STATES = {"unread": pgettext_lazy("notice", "Unread"), "read": pgettext_lazy("notice", "Read")}


class NoticeFilter(forms.FilterForm):
    search = forms.TextField(label=_("Search"), max_length=100)
    state = django_forms.ChoiceField(label=_("Status"), choices=list(_STATES.items()))
    since = forms.DayField(label=_("From"))
    until = forms.DayField(label=_("To"))


class Inbox(ListPage):
    roles = SIGNED_IN
    live = "member"
    title = _("Notices")
    template_name = "signin/inbox.html"
    empty = _("You have no notices. Those about your deals, orders and rights will appear here.")
    filter_form = NoticeFilter
    lookups = {"since": "at__date__gte", "until": "at__date__lte"}
    columns = [
        columns.text(
            _("Subject"), lambda row: in_readers_language(row.subjects), link=lambda row: url("notice", row.pk)
        ),
        columns.text(pgettext_lazy("notice", "Text"), lambda row: in_readers_language(row.bodies), wide=True),
        columns.instant(_("Time"), "at", wide=True),
        columns.badge(
            _("Status"), lambda row: "read" if row.read_at else "unread", labels=_STATES, tones={"unread": "info"}
        ),
    ]

    def rows(self) -> QuerySet[Notice]:
        return queries.inbox(self.user)

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        if name == "search":
            return rows.filter(text_contains(value, "subjects", "bodies"))
        if name == "state":
            return rows.filter(read_at__isnull=value == "unread")
        return super().narrow(rows, name, value)

    def actions(self) -> Sequence[Action]:
        newest = queries.newest_unread_id(self.user)
        return [Action(ReadAll.title, reverse("notices-read"), post=True, data={"up_to": newest})] if newest else []


class NoticePage(Page):
    roles = SIGNED_IN
    template_name = "signin/notice.html"

    @cached_property
    def notice(self) -> Notice:
        return queries.notice_of(self.user, self.kwargs["notice_id"])

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        own_user.mark_read(by=self.user, notice_id=self.notice.pk)
        return self.render(body=in_readers_language(self.notice.bodies), link=self.notice.link)

    def get_title(self) -> StrOrPromise:
        return in_readers_language(self.notice.subjects)

    def get_lead(self) -> StrOrPromise:
        return instant(self.notice.at)

    def back(self) -> Link:
        return Link(_("Notices"), reverse("notices"))


class ReadAllForm(forms.Form):
    # The newest notice that the page showed, so that one that has arrived since stays unread.
    up_to = django_forms.IntegerField(widget=django_forms.HiddenInput, required=False, min_value=1)


class ReadAll(CommandPage):
    roles = SIGNED_IN
    title = submit = _("Mark all as read")
    form_class = ReadAllForm
    sequenced = False

    def perform(self, data: dict[str, Any]) -> Done:
        own_user.mark_all_read(by=self.user, **data)
        return Done(_("The notices are marked as read."), reverse("notices"))
