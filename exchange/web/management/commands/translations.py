import json
import re
import sys
from pathlib import Path
from typing import Any

from babel import localedata
from babel.core import get_global
from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser

from exchange.web import catalogs, translations

_ALL = "*"
_MOST_LISTED_AFTER_AN_EDIT = 20


class Command(BaseCommand):
    help = "List what is wrong with each language's catalog, or edit one."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("paths", nargs="*", type=Path, help="files or folders; by default the whole project")
        parser.add_argument(
            "--add", metavar="LANGUAGE", help="add empty entries for what is untranslated, or start a new catalog"
        )
        parser.add_argument(
            "--fill",
            metavar="LANGUAGE",
            help='read {"English": "translation", "context|English": "...", "one": [plural forms]} from standard input',
        )
        parser.add_argument(
            "--prune", metavar="LANGUAGE", nargs="?", const=_ALL, help="drop unused and repeated entries"
        )

    def handle(self, *args: Any, paths: list[Path], add: str, fill: str, prune: str, **options: Any) -> None:
        if missing := [str(path) for path in paths if not path.exists()]:
            raise CommandError(f"no such path: {', '.join(missing)}")
        if add:
            translations.add_blanks(self.language(add), translations.used(paths))
        if fill:
            self.fill(self.language(fill))
        if prune:
            self.prune(translations.languages() if prune == _ALL else [self.language(prune)])
        problems = translations.problems(paths)
        edited = add or fill or prune
        for kind, lines in problems.items():
            listed = lines[:_MOST_LISTED_AFTER_AN_EDIT] if edited else lines
            self.stdout.write(f"# {kind}\n" + "\n".join(json.dumps(line, ensure_ascii=False) for line in listed))
            if left_out := len(lines) - len(listed):
                self.stdout.write(f"... and {left_out} more, which the command lists when it has no flags")
        if problems and not edited:
            raise CommandError(", ".join(f"{len(lines)} {kind}" for kind, lines in problems.items()))

    def language(self, argument: str) -> str:
        """The flags were released with a topic of the Polish catalog, such as `otc`, in place of a language."""
        first_word = re.split("[-_]", argument)[0]
        if len(first_word) > 2 and not (localedata.exists(first_word) or first_word in get_global("language_aliases")):
            self.stderr.write(f"{argument} is not a language, so {settings.LANGUAGE_CODE} is used.")
            return settings.LANGUAGE_CODE
        try:
            catalogs.language_name(argument)
        except ValueError as error:
            raise CommandError(error) from None
        if argument == catalogs.SOURCE_LANGUAGE:
            raise CommandError("English is the language of the code, and has no catalog")
        return argument

    def fill(self, language: str) -> None:
        try:
            given = dict(json.load(sys.stdin))
        except (TypeError, ValueError) as error:
            raise CommandError(f"standard input is not a JSON object: {error}") from None
        texts = {str(text): text for text in translations.used()}
        known = translations.translated()
        plurals = translations.read_catalog(language).num_plurals
        entries = {}
        for name, translation in given.items():
            if not (text := texts.get(name)):
                with_context = ", ".join(sorted(key for key, used in texts.items() if used.id == name))
                cause = f"it needs a context ({with_context})" if with_context else "nothing uses it"
                self.stderr.write(f"Left out, as {cause}: {name}")
                continue
            entries[text] = (translation,) if isinstance(translation, str) else tuple(translation)
            if len(entries[text]) != (needed := plurals if text.plural else 1):
                raise CommandError(f"the number of forms must be {needed}: {name}")
            # Every use of a string shares its translation, so the change may reach further than was meant.
            if (old := known.get(text, {}).get(language)) and old != entries[text]:
                self.stderr.write(f"Replaced: {name}: {' | '.join(old)}")
        translations.update(language, entries)

    def prune(self, languages: list[str]) -> None:
        used = translations.used()
        if calls := translations.unextracted(used):
            raise CommandError(
                "\n".join(["rewrite these calls first, or their translations would be dropped:", *calls])
            )
        for language in set(languages) & set(translations.languages()):
            translations.prune(language, used)
