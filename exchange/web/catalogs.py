"""Merging the topics' catalogs into the one file that Django reads. The build imports this without Django."""

import tempfile
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po

COMPILED = Path("pl/LC_MESSAGES/django.mo")


def sources(source_dir: Path) -> list[Path]:
    return sorted((source_dir / "pl").glob("*.po"))


def read(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file, locale="pl", abort_invalid=True)


def is_stale(source_dir: Path, target_dir: Path) -> bool:
    target = target_dir / COMPILED
    # The folder's own time tells of a catalog that was removed.
    watched = [source_dir / "pl", *sources(source_dir)]
    return not target.exists() or any(path.stat().st_mtime > target.stat().st_mtime for path in watched)


def compile_catalogs(source_dir: Path, target_dir: Path) -> None:
    """Compile `source_dir/pl/*.po` to `target_dir/pl/LC_MESSAGES/django.mo`, which readers never see half written."""
    merged = Catalog(locale="pl", fuzzy=False)
    for path in sources(source_dir):
        for message in read(path):
            forms = [message.string] if isinstance(message.string, str) else message.string or [""]
            if message.id and all(forms) and not message.fuzzy:
                merged.add(message.id, message.string, context=message.context)
    target = target_dir / COMPILED
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=target.parent, suffix=".mo", delete=False) as file:
        write_mo(file, merged)
    Path(file.name).chmod(0o644)
    Path(file.name).replace(target)
