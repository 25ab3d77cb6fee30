"""Searching the journal, and the supervisor's export."""

import json
from collections.abc import Sequence
from datetime import datetime
from functools import cached_property
from itertools import groupby
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.members import formats, language, roles
from exchange.sequencer.models import Entry
from exchange.sequencer.turn import TIMETABLE
from exchange.supervision.labels import journal as journal_labels
from exchange.supervision.queries import choices, journal, order_records
from exchange.supervision.views.common import MemberFilter, NumberField, link_to
from exchange.web import columns, exports, forms
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, Page
from exchange.web.tables import DetailPage, ListPage

TITLE = _("Journal")


def precisely(at: datetime) -> str:
    fraction = f"{formats.current().decimal_mark}{at.microsecond:06}"
    return language.instant(at, seconds=True) + fraction


def _author(entry: Entry) -> str:
    return gettext("The timetable") if entry.author == TIMETABLE else entry.author


COLUMNS = [
    columns.code(_("No."), "seq", link=link_to("journal-entry")),
    columns.code(_("Time"), lambda entry: precisely(entry.at)),
    columns.text(_("Event"), lambda entry: journal_labels.event(entry.kind)),
    columns.code(_("Kind"), "kind", export_only=True),
    columns.code(_("Member"), "member"),
    columns.code(_("Instrument"), "instrument"),
    columns.code(_("Order"), "order", link=link_to("any-order", "order")),
    columns.text(_("Details"), journal_labels.details, wide=True),
    columns.text(_("Author"), _author, wide=True),
]


class RecordFilter(MemberFilter):
    order = NumberField(label=_("Order"))
    since = forms.MomentField(label=_("From"))
    until = forms.MomentField(label=_("To"))
    field_order = ["member", "instrument", "order"]


class JournalFilter(RecordFilter):
    kind = django_forms.ChoiceField(label=_("Event"))
    author = django_forms.ChoiceField(label=_("Author"))
    field_order = [*RecordFilter.field_order, "kind", "author"]

    def prepare(self) -> None:
        super().prepare()
        kinds: list[tuple[str, str]] = []
        for family, family_kinds in groupby(journal.kinds(), lambda kind: kind.partition(".")[0]):
            own = [(kind, journal_labels.event(kind)) for kind in family_kinds]
            whole = gettext("%(family)s (all)") % {"family": journal_labels.event(family)}
            kinds += [(family, whole), *own] if len(own) > 1 else own
        self.offer("kind", sorted(kinds, key=lambda choice: choice[1]))
        authors = [(email, email) for email in choices.user_emails()]
        self.offer("author", [(TIMETABLE, _("The timetable")), *authors])


class Journal(ListPage):
    roles = roles.OVERSIGHT
    title = TITLE
    filter_form = JournalFilter
    columns = COLUMNS
    lead = _("Everything that has happened on the exchange, newest first. An entry can never be changed.")
    ordering = ["-seq"]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        # These filters use indexes on time. Ordering by time lets a query reach old entries without scanning new ones.
        if request.GET.get("instrument") or request.GET.get("until"):
            self.ordering = ["-at", "-seq"]
        return super().get(request, *args, **kwargs)

    def rows(self) -> QuerySet[Entry]:
        return journal.search()

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        return rows & journal.search(**{name: value})

    def actions(self) -> Sequence[Action]:
        return [Action(OrderRecords.title, reverse("order-records"))]


class EntryPage(DetailPage):
    roles = roles.OVERSIGHT
    template_name = "supervision/entry.html"

    @cached_property
    def entry(self) -> Entry:
        return journal.entry(self.kwargs["seq"])

    def get_title(self) -> str:
        return f"{self.entry.seq}. {journal_labels.event(self.entry.kind)}"

    def back(self) -> Link:
        return Link(TITLE, reverse("journal"))

    def facts(self) -> Sequence[Fact]:
        entry = self.entry
        return [
            (_("Time"), precisely(entry.at)),
            (_("Author"), _author(entry)),
            (_("Member"), entry.member),
            (_("Instrument"), entry.instrument),
            (_("Order"), entry.order),
            *((label[:1].upper() + label[1:], text) for label, text in journal_labels.facts(entry)),
        ]

    def context(self) -> dict[str, Any]:
        stored = {"kind": self.entry.kind, "data": self.entry.data, "hash": self.entry.hash}
        return {"stored": json.dumps(stored, indent=2, ensure_ascii=False)}


class OrderRecords(Page):
    """A form whose answer is a file. It reads only, so it is sent with GET."""

    roles = roles.OVERSIGHT
    title = _("Export order records")
    template_name = "supervision/order_records.html"
    lead = _("Every order event, refusals included, with the regulatory fields and UTC times to the microsecond.")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        form = RecordFilter(request.GET, page=self)
        if form.is_valid() and (kind := request.GET.get("export")):
            return order_records.export(format=kind, **form.cleaned_data)
        return self.render(form=form, formats=exports.FORMATS)
