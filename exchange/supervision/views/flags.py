"""Reviewing what surveillance has flagged."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.members import roles
from exchange.rules.calendar import DAY
from exchange.supervision.models import Flag
from exchange.supervision.operations.flags import close_flag
from exchange.supervision.queries import flags as queries
from exchange.supervision.views.common import MemberFilter, link_to
from exchange.supervision.views.records import AllTrades
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, Page, url
from exchange.web.tables import DetailPage, ListPage, Table

TITLE = _("Surveillance flags")
_TONES = {"open": "warn"}
COLUMNS = [
    columns.code(_("No."), "id", link=link_to("flag")),
    columns.day(_("Day"), "day"),
    columns.choice(_("Kind"), "kind", Flag.Kind.choices),
    columns.code(_("Instrument"), "instrument_id", key="instrument"),
    columns.text(_("Members"), lambda flag: ", ".join(filter(None, [flag.member_id, flag.counterparty_id]))),
    columns.text(_("Details"), queries.summary, wide=True),
    columns.badge(_("Status"), "status", labels=dict(Flag.Status.choices), tones=_TONES),
    columns.text(_("Finding"), "finding", export_only=True),
]


class FlagFilter(MemberFilter):
    kind = django_forms.ChoiceField(label=_("Kind"), choices=Flag.Kind.choices)
    status = django_forms.ChoiceField(label=_("Status"), choices=Flag.Status.choices)
    since = forms.DayField(label=_("From"))
    until = forms.DayField(label=_("To"))


class Flags(ListPage):
    roles = roles.OVERSIGHT
    title = TITLE
    live = "staff"
    filter_form = FlagFilter
    columns = COLUMNS
    lead = _("Raised after each close. A flag is a reason to look, and not yet a finding.")
    empty = _("Surveillance has flagged nothing.")
    lookups = {"since": "day__gte", "until": "day__lte"}

    def rows(self) -> QuerySet[Flag]:
        return queries.flags()

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        if name == "member":
            return rows.filter(Q(member=value) | Q(counterparty=value))
        return super().narrow(rows, name, value)


class AboutFlag(Page):
    roles = roles.OVERSIGHT

    @cached_property
    def flag(self) -> Flag:
        return queries.flag(self.kwargs["id"])

    def back(self) -> Link:
        return Link(TITLE, reverse("flags"))

    def facts(self) -> Sequence[Fact]:
        flag = self.flag
        return [
            (_("Status"), columns.badge_html(flag.get_status_display(), _TONES.get(flag.status, ""))),
            (_("Day"), flag.day),
            (_("Instrument"), flag.instrument_id),
            (_("Buyer") if flag.counterparty_id else _("Member"), flag.member_id),
            (_("Seller"), flag.counterparty_id),
            (_("Details"), queries.summary(flag)),
            (_("Finding"), flag.finding),
            (_("Closed by"), flag.closed_by),
            (_("Closed at"), flag.closed_at),
        ]


class FlagPage(AboutFlag, DetailPage):
    def get_title(self) -> str:
        return gettext("Flag %(id)s: %(kind)s") % {"id": self.flag.id, "kind": self.flag.get_kind_display()}

    def actions(self) -> Sequence[Action]:
        flag = self.flag
        actions = [Action(_("Journal"), url("journal", instrument=flag.instrument_id, until=f"{flag.day + DAY}T00:00"))]
        if flag.status == Flag.Status.OPEN and self.user.role in roles.CONTROL:
            actions.append(Action(Close.title, reverse("flag-close", args=[flag.id]), tone="primary"))
        return actions

    def tables(self) -> Sequence[Table]:
        return [Table(AllTrades.columns, queries.trades_behind(self.flag), _("That day's trades"), ordering=["id"])]


class FindingForm(forms.Form):
    finding = forms.ReasonField(label=_("Finding"), help_text=_("What the review showed, and what was done."))


class Close(AboutFlag, CommandPage):
    roles = roles.CONTROL
    form_class = FindingForm
    title = submit = _("Close the flag")

    def perform(self, data: dict[str, Any]) -> Done:
        close_flag(by=self.user, flag_id=self.kwargs["id"], **data)
        return Done(_("The flag is closed."), url("flags", status="open"))
