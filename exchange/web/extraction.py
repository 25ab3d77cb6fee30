"""Extracting the strings to translate from Python and templates, with Babel and without GNU gettext."""

import ast
import io
from collections.abc import Iterator
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any

from babel.messages.catalog import Message
from babel.messages.extract import extract
from django.utils.translation import templatize

# In Babel's notation: the positions of the message and its plural, counted from 1, with "c" marking the context.
_KEYWORDS: dict[str, Any] = {
    **dict.fromkeys(("_", "gettext", "gettext_lazy", "gettext_noop", "Phrase"), (1,)),
    **dict.fromkeys(("ngettext", "ngettext_lazy"), (1, 2)),
    **dict.fromkeys(("pgettext", "pgettext_lazy"), ((1, "c"), 2)),
    **dict.fromkeys(("npgettext", "npgettext_lazy"), ((1, "c"), 2, 3)),
    "Refusal": (2,),
}
SUFFIXES = (".py", ".html", ".txt")


def messages(file: Path) -> list[Message]:
    source = file.read_text("utf-8")
    if file.suffix != ".py":
        # Django turns a template into gettext calls, with an indentation that is not Python's.
        source = "\n".join(line.strip() for line in templatize(source).splitlines())
    # Babel warns of any f-string in a call, even one that is only a figure of a `Phrase`.
    with redirect_stderr(io.StringIO()):
        extracted = list(extract("python", io.BytesIO(source.encode()), _KEYWORDS))
    return [Message(ids, context=context) for _line, ids, _comments, context in extracted]


def marked_literals(file: Path) -> Iterator[tuple[int, str, str]]:
    """The line, context and text of each literal that a Python file marks, as a check on `messages`.

    Babel reads tokens, not syntax. It joins the two strings of `_("a" if x else "b")`, and may miss a call that is
    inside an f-string or deep in another marked call's arguments.
    """
    for call in ast.walk(ast.parse(file.read_text("utf-8"))):
        if not isinstance(call, ast.Call):
            continue
        positions = _KEYWORDS.get(getattr(call.func, "id", getattr(call.func, "attr", "")))
        if not positions:
            continue
        has_context = isinstance(positions[0], tuple)
        position = positions[1] if has_context else positions[0]
        if position <= len(call.args):
            for context in _literals(call.args[0]) if has_context else [""]:
                yield from ((call.lineno, context, text) for text in _literals(call.args[position - 1]))


def _literals(node: ast.expr) -> list[str]:
    if isinstance(node, ast.IfExp):
        return _literals(node.body) + _literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []
