"""The history of imports, sending a file, and its preview."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.imports import documents, forms, queries, reports
from exchange.imports.examination import MAX_PROBLEMS
from exchange.imports.files.cells import Style
from exchange.imports.files.sheets import MB
from exchange.imports.files.tables import Column
from exchange.imports.kinds import IMPORTERS, KINDS, kind_for, kinds_of
from exchange.imports.kinds.base import Kind
from exchange.imports.models import Import
from exchange.imports.operations import sending, worker
from exchange.imports.operations.stages import Repeated
from exchange.members.language import figure
from exchange.rules.refusal import Phrase
from exchange.web import columns
from exchange.web.commands import CommandPage, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, Page, go_to, url
from exchange.web.tables import DetailPage, ListPage, Table

State = Import.State
_TONES: dict[str, str] = {State.READY: "warn", State.SAVED: "good", State.REFUSED: "bad"}
_TONES |= dict.fromkeys(Import.WORKING, "info")
_STATUS = columns.badge(_("Status"), "status", labels=dict(State.choices), tones=_TONES)


def _url(import_: Import) -> str:
    return url("import", import_.id)


def _sender(import_: Import) -> str:
    return import_.by.name if import_.by else gettext("The command line")


def _to_history() -> Link:
    return Link(_("Imports"), reverse("imports"))


class History(ListPage):
    roles = IMPORTERS
    title = _("Imports")
    lead = _("Files are previewed first, and then saved whole or not at all.")
    empty = _("No file has been sent yet. Choose above what to import; each kind has a template.")
    filter_form = forms.HistoryFilter
    lookups = {"since": "created_at__date__gte"}
    columns = [
        columns.code(_("No."), "id", link=_url),
        columns.instant(_("Sent at"), "created_at"),
        columns.text(_("Kind"), lambda import_: str(KINDS[import_.kind].title), key="kind"),
        columns.text(_("File"), "name", link=_url),
        columns.number(_("Rows"), "rows"),
        columns.text(_("Sent by"), _sender, wide=True),
        _STATUS,
    ]

    def rows(self) -> QuerySet[Import]:
        return queries.imports_of(self.user)

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        return queries.with_status(rows, value) if name == "status" else super().narrow(rows, name, value)

    def actions(self) -> list[Action]:
        return [
            Action(_title(kind), reverse("import-new", args=[kind.code]), tone="primary")
            for kind in kinds_of(self.user)
        ]


def _title(kind: Kind) -> str:
    return gettext("Import: %(kind)s") % {"kind": str(kind.title).lower()}


def _column_help(column: Column) -> str:
    words = [f"{label} ({value})" if str(label) != str(value) else str(value) for value, label in column.labels.items()]
    return " ".join(filter(None, [", ".join(words) + "." if words else "", str(column.hint)]))


class Send(CommandPage):
    roles = IMPORTERS
    form_class = forms.SendForm
    submit = _("Check the file")
    template_name = "imports/send.html"
    sequenced = False

    @cached_property
    def kind(self) -> Kind:
        return kind_for(self.user, self.kwargs["kind"])

    def get_title(self) -> str:
        return _title(self.kind)

    def get_lead(self) -> str:
        return str(self.kind.lead)

    def back(self) -> Link:
        return _to_history()

    def context(self) -> dict[str, Any]:
        limits = self.kind.limits
        layout = [
            columns.text(_("Column"), "name"),
            columns.yes_no(_("Must be in the file"), "required"),
            columns.text(_("What it holds"), _column_help),
        ]
        return {
            "layout": Table(layout, self.kind.columns, title=_("Columns"), exportable=False),
            "template_url": reverse("import-template", args=[self.kind.code]),
            "languages": settings.LANGUAGES,
            "formats": documents.FORMATS,
            "limits": Phrase(
                "Up to %(rows)s rows and %(size)s MB (a workbook: %(unpacked)s MB unpacked).",
                rows=Decimal(limits.rows),
                size=limits.file_bytes // MB,
                unpacked=limits.unpacked_bytes // MB,
            ),
        }

    def perform(self, data: dict[str, Any]) -> Done:
        import_ = sending.send_file(
            by=self.user,
            kind=self.kind.code,
            name=data["file"].name,
            content=data["file"].read(),
            style=Style(**{name: data[name] for name in forms.STYLE_FIELDS}),
            reason=data.get("reason", ""),
        )
        return Done("", response=go_to(self.request, _url(import_)))


class Template(Page):
    roles = IMPORTERS

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        kind = kind_for(self.user, kwargs["kind"])
        format = request.GET.get("format", "xlsx")
        language = request.GET.get("language", translation.get_language())
        if format not in documents.FORMATS or language not in dict(settings.LANGUAGES):
            raise Http404
        with translation.override(language):
            return documents.template_file(kind, format)


class Preview(DetailPage):
    roles = IMPORTERS
    template_name = "imports/import.html"

    @cached_property
    def import_(self) -> Import:
        import_ = queries.import_of(self.user, self.kwargs["id"])
        worker.remind(import_)
        return import_

    def get_title(self) -> str:
        return f"{KINDS[self.import_.kind].title}: {self.import_.name}"

    def back(self) -> Link:
        return _to_history()

    def actions(self) -> list[Action]:
        import_ = self.import_
        kind = KINDS[import_.kind]
        if import_.status == State.SAVED:
            return [Action(kind.title, reverse(kind.result_page), tone="primary")]
        if import_.status not in Import.OPEN:
            return [Action(_("Send a file again"), reverse("import-new", args=[kind.code]), tone="primary")]
        if import_.by_id != self.user.pk:
            return []
        discard = Action(_("Discard"), reverse("import-discard", args=[import_.id]), post=True)
        if import_.status != State.READY:
            return [discard]
        save = url("import-confirm", import_.id)
        if import_.repeats:
            return [Action(_("Save the same rows again"), save, True, "danger", {"again": "true"}), discard]
        return [
            Action(_("Place all orders") if import_.member_id else _("Save all rows"), save, True, "primary"),
            discard,
        ]

    def facts(self) -> list[Fact]:
        import_ = self.import_
        return [
            (_("Status"), _STATUS.html(import_)),
            (_("Rows"), Decimal(import_.rows)),
            (_("Read as"), import_.format),
            (_("Sent by"), _sender(import_)),
            (_("Sent at"), import_.created_at),
            (_("Saved at"), import_.saved_at),
            (_("Confirm before"), import_.expires_at if import_.status == State.READY else None),
            (_("Reason"), import_.reason),
        ]

    def tables(self) -> Sequence[Table]:
        report = reports.stored(self.import_)
        row = columns.code(_("Row"), "row")
        if faults := report["problems"]:
            title = _("The first problems") if len(faults) >= MAX_PROBLEMS else _("Problems")
            layout = [row, columns.text(_("Column"), "column"), columns.text(_("Cause"), "message")]
            return [Table(layout, faults, title=title, name="problems")]
        if not report["preview"]:
            return []
        layout = [row, *map(_preview_column, report["headings"])]
        title = _("The rows as they were read")
        if len(report["preview"]) < self.import_.rows:
            title = _("The first rows as they were read")
        return [Table(layout, report["preview"], title=title, name="rows", exportable=False)]

    def context(self) -> dict[str, Any]:
        import_ = self.import_
        return {
            "import": import_,
            "kind": KINDS[import_.kind],
            "report": reports.stored(import_),
            "working": import_.status in Import.WORKING,
            "progress": Phrase(
                "Rows read: %(read)s of %(rows)s", read=Decimal(import_.rows_read), rows=Decimal(import_.rows)
            ),
            "repeated": import_.repeats and figure(Repeated(import_.repeats).phrase),
        }


def _preview_column(heading: reports.Heading) -> columns.Column:
    return replace(columns.text(heading["name"], heading["key"]), css="num" if heading["numeric"] else "")


class _Decision(CommandPage):
    """A button on the preview page, which returns there. The import's state stops a second click from acting."""

    sequenced = False

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return go_to(request, self.origin())

    def origin(self) -> str:
        return _url(queries.own_import(self.user, self.kwargs["id"]))


class Confirm(_Decision):
    roles = IMPORTERS
    form_class = forms.ConfirmForm

    def perform(self, data: dict[str, Any]) -> Done:
        sending.confirm(by=self.user, id=self.kwargs["id"], again=data["again"])
        return Done("", response=go_to(self.request, self.origin()))


class Discard(_Decision):
    roles = IMPORTERS

    def perform(self, data: dict[str, Any]) -> Done:
        sending.discard(by=self.user, id=self.kwargs["id"])
        return Done(_("The file was discarded. Nothing was saved."), reverse("imports"))
