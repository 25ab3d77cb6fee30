"""The template of each kind: its header alone, so that no example can be imported by mistake."""

from django.http import StreamingHttpResponse

from exchange.imports.kinds.base import Kind
from exchange.web import columns, exports

FORMATS = ("xlsx", "csv")


def blank_file(kind: Kind, format: str) -> StreamingHttpResponse:
    return exports.export(format, f"kurs-{kind.code}", [columns.text(one.name, one.key) for one in kind.columns], [])
