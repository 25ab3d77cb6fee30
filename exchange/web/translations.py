"""Finding the strings that need Polish, and checking the catalogs against them, without GNU gettext."""

import ast
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from babel.messages.catalog import Catalog, Message
from babel.messages.extract import extract
from babel.messages.pofile import write_po
from django.conf import settings
from django.utils.translation import templatize

from exchange.web import catalogs

SOURCES = ("exchange", "registry", "otc", "clearing", "templates")
# For each function, the positions of its context, message and plural.
_CALLS: dict[str, tuple[int | None, int, int | None]] = {
    **dict.fromkeys(("_", "gettext", "gettext_lazy", "gettext_noop", "Phrase"), (None, 0, None)),
    **dict.fromkeys(("ngettext", "ngettext_lazy"), (None, 0, 1)),
    **dict.fromkeys(("pgettext", "pgettext_lazy"), (0, 1, None)),
    **dict.fromkeys(("npgettext", "npgettext_lazy"), (0, 1, 2)),
    "Refusal": (None, 1, None),
}
_PLACEHOLDER = re.compile(r"%\(\w+\)[sd]|%[sd%]|\{\w*\}")
_POLISH_PLURALS = 3


@dataclass(frozen=True, order=True)
class Text:
    id: str
    context: str = ""
    plural: str = ""

    @classmethod
    def of(cls, message: Message) -> "Text":
        ids = [message.id, ""] if isinstance(message.id, str) else message.id
        return cls(ids[0], message.context or "", ids[1])

    def __str__(self) -> str:
        return f"{self.context}|{self.id}" if self.context else self.id


def _literals(node: ast.expr) -> list[str]:
    if isinstance(node, ast.IfExp):
        return _literals(node.body) + _literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def _in_python(source: str) -> Iterator[Text]:
    for call in ast.walk(ast.parse(source)):
        if isinstance(call, ast.Call) and (name := getattr(call.func, "id", getattr(call.func, "attr", ""))) in _CALLS:
            contexts, ids, plurals = (
                [""] if at is None else _literals(call.args[at]) if at < len(call.args) else [] for at in _CALLS[name]
            )
            yield from (Text(one, context, plural) for one in ids for context in contexts for plural in plurals)


def _in_template(source: str) -> Iterator[Text]:
    # Django blanks all but the calls, and leaves an indentation that is not Python's.
    calls = "\n".join(line.strip() for line in templatize(source).splitlines())
    for _line, ids, _comments, context in extract("python", io.BytesIO(calls.encode())):
        yield Text.of(Message(ids, context=context))


def used(paths: Iterable[Path] = ()) -> set[Text]:
    """The strings in these files and folders, by default in the whole project."""
    found: set[Text] = set()
    for path in list(paths) or [settings.ASSETS / name for name in SOURCES]:
        for file in path.rglob("*") if path.is_dir() else [path]:
            if file.suffix == ".py":
                found.update(_in_python(file.read_text("utf-8")))
            elif file.suffix in (".html", ".txt"):
                found.update(_in_template(file.read_text("utf-8")))
    return {text for text in found if re.search(r"[^\W\d]", _PLACEHOLDER.sub("", text.id))}


def catalog_path(topic: str) -> Path:
    return Path(settings.LOCALE_PATHS[0]) / "pl" / f"{topic}.po"


def topics() -> dict[str, Catalog]:
    return {path.stem: catalogs.read(path) for path in catalogs.sources(Path(settings.LOCALE_PATHS[0]))}


def _forms(message: Message) -> tuple[str, ...]:
    return (message.string,) if isinstance(message.string, str) else tuple(message.string or [""])


def translated() -> dict[Text, dict[str, tuple[str, ...]]]:
    """Each string's Polish forms, by the topic that gives them."""
    found: dict[Text, dict[str, tuple[str, ...]]] = {}
    for topic, catalog in topics().items():
        for message in catalog:
            if message.id and all(_forms(message)) and not message.fuzzy:
                found.setdefault(Text.of(message), {})[topic] = _forms(message)
    return found


def _fits(text: Text, forms: tuple[str, ...]) -> bool:
    wanted = set(_PLACEHOLDER.findall(text.id + text.plural))
    if text.plural:
        return len(forms) == _POLISH_PLURALS and all(set(_PLACEHOLDER.findall(form)) <= wanted for form in forms)
    return set(_PLACEHOLDER.findall(forms[0])) == wanted


def problems(paths: Iterable[Path] = ()) -> dict[str, list[str]]:
    """What is wrong, by kind. Only the whole project can tell what is obsolete."""
    paths = list(paths)
    texts, known = used(paths), translated()
    given = [(text, known[text]) for text in sorted(texts & known.keys())]
    found = {
        "untranslated": [str(text) for text in sorted(texts - known.keys())],
        "conflicting": [f"{text}: {by_topic}" for text, by_topic in given if len(set(by_topic.values())) > 1],
        "mismatched": [str(text) for text, by_topic in given if not all(_fits(text, one) for one in by_topic.values())],
        "obsolete": [] if paths else [f"{text}: {list(known[text])}" for text in sorted(known.keys() - texts)],
    }
    return {kind: lines for kind, lines in found.items() if lines}


def save(topic: str, entries: dict[Text, tuple[str, ...]]) -> None:
    catalog = Catalog(locale="pl")
    for text, forms in sorted(entries.items()):
        ids, strings = ((text.id, text.plural), forms) if text.plural else (text.id, forms[0])
        catalog.add(ids, strings, context=text.context or None).flags.clear()
    body = io.BytesIO()
    write_po(body, catalog, width=0, no_location=True, omit_header=True)
    header = 'msgid ""\nmsgstr ""\n"Language: pl\\n"\n"Content-Type: text/plain; charset=utf-8\\n"\n\n'
    catalog_path(topic).write_bytes((header.encode() + body.getvalue()).rstrip() + b"\n")


def entries(topic: str) -> dict[Text, tuple[str, ...]]:
    path = catalog_path(topic)
    return {Text.of(one): _forms(one) for one in catalogs.read(path) if one.id} if path.exists() else {}
