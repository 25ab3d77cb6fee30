"""HTML that a page repeats hundreds of times, where templates and `format_html` cost several times as much."""

import html
from collections.abc import Iterable
from typing import Any

from django.forms.utils import flatatt
from django.utils.safestring import SafeString


def escaped(value: object) -> str:
    text = str(value)
    return text if isinstance(text, SafeString) else html.escape(text)


def link(url: str, content: object) -> SafeString:
    return SafeString(f'<a href="{escaped(url)}">{escaped(content)}</a>')


def span(classes: str, content: object) -> SafeString:
    return SafeString(f'<span class="{escaped(classes)}">{escaped(content)}</span>')


def with_unit(figure: str, unit: str) -> SafeString:
    return SafeString(f'{escaped(figure)} <span class="unit">{escaped(unit)}</span>')


def options(groups: Iterable[tuple[object, list[dict[str, Any]], int]]) -> SafeString:
    """A select's options, from its widget's `optgroups`."""
    lines = []
    for label, choices, _index in groups:
        inner = "".join(map(_option, choices))
        lines.append(f'<optgroup label="{escaped(label)}">{inner}</optgroup>' if label else inner)
    return SafeString("\n".join(lines))


def _option(choice: dict[str, Any]) -> str:
    attributes = flatatt(choice["attrs"]) if choice["attrs"] else ""
    return f'<option value="{escaped(choice["value"])}"{attributes}>{escaped(choice["label"])}</option>'
