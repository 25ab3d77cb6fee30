import json
import sys
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from exchange.web import translations


class Command(BaseCommand):
    help = "List untranslated, conflicting, mismatched and obsolete strings, or edit a topic's Polish catalog."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("paths", nargs="*", type=Path, help="files or folders; by default the whole project")
        parser.add_argument("--add", metavar="TOPIC", help="add empty entries for what is untranslated")
        parser.add_argument(
            "--fill",
            metavar="TOPIC",
            help='read {"English": "Polish", "context|English": "Polish", "one": [three forms]} from standard input',
        )
        parser.add_argument("--prune", metavar="TOPIC", nargs="?", const="*", help="drop unused and repeated entries")

    def handle(self, *args: Any, paths: list[Path], add: str, fill: str, prune: str, **options: Any) -> None:
        if missing := [str(path) for path in paths if not path.exists()]:
            raise CommandError(f"no such path: {', '.join(missing)}")
        if add:
            new = translations.used(paths) - translations.translated().keys()
            translations.save(add, dict.fromkeys(new, ("",)) | translations.entries(add))
        if fill:
            self.fill(fill)
        if prune:
            for topic in translations.topics() if prune == "*" else [prune]:
                self.prune(topic)
        problems = translations.problems(paths)
        for kind, lines in problems.items():
            self.stdout.write(f"# {kind}\n" + "\n".join(json.dumps(line, ensure_ascii=False) for line in lines))
        if problems and not (add or fill or prune):
            raise CommandError(", ".join(f"{len(lines)} {kind}" for kind, lines in problems.items()))

    def fill(self, topic: str) -> None:
        try:
            given = dict(json.load(sys.stdin))
        except (TypeError, ValueError) as error:
            raise CommandError(f"standard input is not a JSON object: {error}") from None
        texts = {str(text): text for text in translations.used()}
        entries, known = translations.entries(topic), translations.translated()
        for name, polish in given.items():
            if not (text := texts.get(name)):
                self.stderr.write(f"Left out, as nothing uses it: {name}")
            elif text in known and topic not in known[text]:
                self.stderr.write(f"Left out, as it is translated already: {name}: {known[text]}")
            else:
                entries[text] = (polish,) if isinstance(polish, str) else tuple(polish)
        translations.save(topic, entries)

    def prune(self, topic: str) -> None:
        used, known, entries = translations.used(), translations.translated(), translations.entries(topic)
        repeated = {text for text in entries if known.get(text, {}).keys() - {topic}}
        translations.save(topic, {text: entries[text] for text in (entries.keys() & used) - repeated})
