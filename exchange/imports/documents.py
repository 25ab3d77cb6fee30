"""The template file of each kind of import. It has only the header, so that no example can be imported by mistake."""

from django.http import StreamingHttpResponse

from exchange.imports.kinds.base import Kind
from exchange.web import columns, exports

FORMATS = ("xlsx", "csv")


def template_file(kind: Kind, format: str) -> StreamingHttpResponse:
    header = [columns.text(column.name, column.key) for column in kind.columns]
    return exports.export(format, f"kurs-{kind.code}", header, [])
