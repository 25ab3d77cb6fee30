"""Tables, and the list and detail pages that show them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils.safestring import SafeString
from django.utils.text import slugify
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from exchange.rules.calendar import DAY, moment
from exchange.rules.refusal import Refusal
from exchange.web import exports, paging
from exchange.web.buttons import buttons
from exchange.web.columns import Column
from exchange.web.forms import FilterForm
from exchange.web.markup import escaped
from exchange.web.pages import Action, Fact, Page

_NOTHING_YET = gettext_lazy("There is nothing here yet.")


@dataclass(frozen=True)
class Table:
    """A queryset is paged by `ordering`; other rows only with `paged`. Tables on one page differ in `name`."""

    columns: Sequence[Column]
    rows: Iterable[Any]
    title: StrOrPromise = ""
    name: str = ""
    ordering: Sequence[str] = ("-pk",)
    empty: StrOrPromise = _NOTHING_YET
    row_actions: Callable[[Any], Sequence[Action]] | None = None
    page_size: int = 50
    # Whether to offer downloads, which the page must then answer: list and detail pages do.
    exportable: bool = True
    paged: bool = False

    def parameter(self, name: str) -> str:
        return f"{self.name}-{name}" if self.name else name

    def export(self, kind: str, filename: str) -> HttpResponseBase:
        rows = paging.every(self.rows, self.ordering) if isinstance(self.rows, QuerySet) else self.rows
        return exports.export(kind, slugify(filename.replace("ł", "l")) or "kurs", self.columns, rows)

    def context(self, request: HttpRequest) -> dict[str, Any]:
        after, before = self.parameter("after"), self.parameter("before")
        cursors = {"after": request.GET.get(after, ""), "before": request.GET.get(before, "")}
        if isinstance(self.rows, QuerySet):
            window = paging.window(self.rows, self.ordering, self.page_size, **cursors)
        elif self.paged:
            window = paging.part(list(self.rows), self.page_size, **cursors)
        else:
            window = paging.Window(list(self.rows))

        def url(name: str, value: str) -> str:
            query = request.GET.copy()
            for dropped in (after, before):
                query.pop(dropped, None)
            query[name] = value
            return value and f"{request.path}?{query.urlencode()}"

        columns = [column for column in self.columns if not column.export_only]
        actions = [self.row_actions(row) if self.row_actions else () for row in window.rows]
        return {
            "table": self,
            "columns": columns,
            "body": _body(request, columns, window.rows, actions),
            "has_actions": any(actions),
            "previous": url(before, window.before),
            "next": url(after, window.after),
            "exports": [(kind, url(self.parameter("export"), kind)) for kind in exports.FORMATS if self.exportable],
        }


def _body(request: HttpRequest, columns: Sequence[Column], rows: list[Any], actions: list[Sequence[Action]]) -> str:
    """The rows' HTML, built in Python because a template is several times slower for each cell."""
    cells = [(f'<td class="{escaped(column.classes)}">', column.html) for column in columns]
    lines = []
    has_actions = any(actions)
    for row, offered in zip(rows, actions, strict=True):
        key = getattr(row, "pk", None)
        lines.append(f'<tr data-key="{escaped(key)}">' if key else "<tr>")
        lines.append("".join([f"{opening}{escaped(content(row))}</td>" for opening, content in cells]))
        if has_actions:
            lines.append(f'<td><div class="actions">{buttons(request, offered)}</div></td>')
        lines.append("</tr>")
    return SafeString("\n".join(lines))


class DetailPage(Page):
    """A title, actions, facts and tables."""

    template_name = "web/detail.html"

    def facts(self) -> Sequence[Fact]:
        return ()

    def tables(self) -> Sequence[Table]:
        return ()

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        tables = self.tables()
        for table in tables:
            if table.exportable and (kind := request.GET.get(table.parameter("export"))):
                return table.export(kind, f"{self.get_title()} {table.title}")
        return self.render(facts=self.facts(), tables=tables)


class ListPage(Page):
    """One table with filters, paging and exports."""

    template_name = "web/list.html"
    columns: Sequence[Column] = ()
    ordering: Sequence[str] = ("-pk",)
    empty: StrOrPromise = _NOTHING_YET
    filter_form: type[FilterForm] = FilterForm
    # A filter's ORM lookup, where it is not the field's own name.
    lookups: dict[str, str] = {}
    page_size = 50

    def rows(self) -> Iterable[Any]:
        """Everything that this user may see."""
        raise NotImplementedError

    def get_columns(self) -> Sequence[Column]:
        return self.columns

    def row_actions(self, row: Any) -> Sequence[Action]:
        return ()

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        """Apply one filter that was filled in."""
        lookup = self.lookups.get(name, name)
        # Comparing the moment itself, rather than its date, keeps an index usable.
        if isinstance(value, date) and lookup.endswith("__date__gte"):
            lookup, value = lookup.replace("__date__gte", "__gte"), moment(value)
        elif isinstance(value, date) and lookup.endswith("__date__lte"):
            lookup, value = lookup.replace("__date__lte", "__lt"), moment(value + DAY)
        return rows.filter(**{lookup: value})

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        filters = self.filter_form(request.GET, page=self)
        rows = self.rows() if filters.is_valid() else []
        chosen = {name: value for name, value in filters.cleaned_data.items() if value or str(value) == "0"}
        for name, value in () if filters.errors else chosen.items():
            rows = self.narrow(rows, name, value)
        filtered = bool(chosen or filters.errors)
        table = Table(
            self.get_columns(),
            rows,
            ordering=self.ordering,
            empty=gettext_lazy("Nothing matches these filters.") if filtered else self.empty,
            row_actions=self.row_actions,
            page_size=self.page_size,
        )
        if kind := request.GET.get("export"):
            if filters.errors:
                raise Refusal("invalid", "Correct the filters before exporting.")
            return table.export(kind, str(self.get_title()))
        return self.render(table=table, filters=filters, filtered=filtered)
