"""Checking each language's catalog against the strings in the code, and editing it."""

import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from babel.messages.catalog import Catalog, Message
from babel.messages.pofile import PoFileParser, write_po
from django.conf import settings
from django.utils import timezone

from exchange.web import catalogs, extraction

SOURCES = ("exchange", "registry", "otc", "clearing", "templates")

# A translation, or one for each plural form.
Forms = tuple[str, ...]


@dataclass(frozen=True, order=True)
class Text:
    """A string to translate."""

    id: str
    context: str = ""
    plural: str = ""

    @classmethod
    def of(cls, message: Message) -> "Text":
        ids = [message.id, ""] if isinstance(message.id, str) else message.id
        return cls(ids[0], message.context or "", ids[1])

    def __str__(self) -> str:
        return f"{self.context}|{self.id}" if self.context else self.id


def _files(paths: Iterable[Path]) -> Iterator[Path]:
    for path in list(paths) or [settings.ASSETS / name for name in SOURCES]:
        files = sorted(path.rglob("*")) if path.is_dir() else [path]
        yield from (file for file in files if file.suffix in extraction.SUFFIXES)


def _has_words(text: str) -> bool:
    return bool(re.search(r"[^\W\d]", catalogs.PLACEHOLDER.sub("", text)))


def used(paths: Iterable[Path] = ()) -> set[Text]:
    """The strings in these files and folders, by default in the whole project."""
    texts = {Text.of(message) for file in _files(paths) for message in extraction.messages(file)}
    return {text for text in texts if _has_words(text.id)}


def unextracted(extracted: set[Text], paths: Iterable[Path] = ()) -> list[str]:
    """Where the code marks a string that is not among those `extracted`. Such a call has to be rewritten."""
    known = {(text.context, text.id) for text in extracted}
    return [
        f"{file}:{line}: {Text(literal, context)}"
        for file in _files(paths)
        if file.suffix == ".py"
        for line, context, literal in extraction.marked_literals(file)
        if _has_words(literal) and (context, literal) not in known
    ]


def _path(language: str) -> Path:
    return catalogs.source_path(Path(settings.LOCALE_PATHS[0]), language)


def languages() -> list[str]:
    """The languages that have a catalog."""
    return [catalogs.language_of(path) for path in catalogs.sources(Path(settings.LOCALE_PATHS[0]))]


def read_catalog(language: str) -> Catalog:
    """The language's catalog, or else an empty one with its header and plural forms."""
    if _path(language).exists():
        return catalogs.read(_path(language))
    return Catalog(
        locale=language,
        header_comment=f"# Kurs: {catalogs.language_name(language)}.",
        project="Kurs",
        version="1",
        revision_date=timezone.now(),
        msgid_bugs_address="Kurs",
        last_translator="Kurs",
        language_team=catalogs.language_name(language),
        fuzzy=False,
    )


def _write_catalog(language: str, catalog: Catalog) -> None:
    for message in catalog:
        # Babel guesses format flags from any percent sign or brace. `problems` checks the placeholders instead.
        message.flags &= {"fuzzy"}
    content = io.BytesIO()
    # Sorted, unwrapped and without line numbers, so that a change to one string changes one entry.
    write_po(content, catalog, width=0, no_location=True, sort_output=True)
    _path(language).parent.mkdir(parents=True, exist_ok=True)
    _path(language).write_bytes(content.getvalue().rstrip() + b"\n")


def translated() -> dict[Text, dict[str, Forms]]:
    """Each string's finished translations, by language."""
    by_text: dict[Text, dict[str, Forms]] = {}
    for language in languages():
        for message in filter(catalogs.is_translated, read_catalog(language)):
            by_text.setdefault(Text.of(message), {})[language] = catalogs.forms(message)
    return by_text


class _RepeatsCatalog(Catalog):
    """Keeps every translation of a string that a file repeats, as a merge may leave it. Babel keeps only the first."""

    def __init__(self) -> None:
        self.translations: dict[Text, set[Forms]] = defaultdict(set)
        super().__init__()

    def __setitem__(self, id: Any, message: Message) -> None:
        if catalogs.is_translated(message):
            self.translations[Text.of(message)].add(catalogs.forms(message))
        super().__setitem__(id, message)


def _catalog_problems(language: str, texts: set[Text], *, whole_project: bool) -> dict[str, list[str]]:
    catalog = _RepeatsCatalog()
    with _path(language).open("rb") as file:
        PoFileParser(catalog, abort_invalid=True).parse(file)
    known = catalog.translations
    present = sorted(texts & known.keys())
    return {
        "untranslated": [str(text) for text in sorted(texts - known.keys())],
        "conflicting": [f"{text}: {sorted(known[text])}" for text in present if len(known[text]) > 1],
        "mismatched": [
            str(text)
            for text in present
            if not all(catalogs.fits(text.id, text.plural, forms, catalog.num_plurals) for forms in known[text])
        ],
        "obsolete": [str(text) for text in sorted(known.keys() - texts)] if whole_project else [],
    }


def problems(paths: Iterable[Path] = ()) -> dict[str, list[str]]:
    """What is wrong, by kind: `untranslated` for the default language, `untranslated (de)` for another.

    Obsolete strings are listed only for the whole project, as any other file may still use them.
    """
    paths = list(paths)
    texts = used(paths)
    by_kind = {"unextracted": unextracted(texts, paths)}
    for language in languages():
        suffix = "" if language == settings.LANGUAGE_CODE else f" ({language})"
        for kind, lines in _catalog_problems(language, texts, whole_project=not paths).items():
            by_kind[kind + suffix] = lines
    return {kind: lines for kind, lines in by_kind.items() if lines}


def update(language: str, translations: Mapping[Text, Forms]) -> None:
    """Put these translations in the language's catalog, creating it if need be. Translators' comments stay."""
    catalog = read_catalog(language)
    for text, forms in translations.items():
        context = text.context or None
        comments = old.user_comments if (old := catalog.get(text.id, context)) else []
        catalog.delete(text.id, context)
        ids, strings = ((text.id, text.plural), forms) if text.plural else (text.id, forms[0])
        catalog.add(ids, strings, context=context, user_comments=comments)
    _write_catalog(language, catalog)


def add_blanks(language: str, texts: set[Text]) -> None:
    """Add an empty entry for each of these strings that the catalog lacks."""
    update(language, dict.fromkeys(texts - set(map(Text.of, read_catalog(language))), ("",)))


def prune(language: str, keep: set[Text]) -> None:
    catalog = read_catalog(language)
    for message in list(catalog):
        if message.id and Text.of(message) not in keep:
            catalog.delete(message.id, message.context)
    _write_catalog(language, catalog)
