"""Finding and compiling the catalogs, `LANGUAGE/LC_MESSAGES/django.po`.

The settings and the build import this, so it must not need Django.
"""

import re
import tempfile
from pathlib import Path

from babel import Locale, localedata
from babel.messages.catalog import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po

# The language of the strings in the code, which needs no catalog.
SOURCE_LANGUAGE = "en"
PLACEHOLDER = re.compile(r"%\(\w+\)[sd]|%[sd%]|\{\w*\}")


def source_path(folder: Path, language: str) -> Path:
    return folder / language / "LC_MESSAGES/django.po"


def compiled_path(folder: Path, language: str) -> Path:
    return source_path(folder, language).with_suffix(".mo")


def sources(source_dir: Path) -> list[Path]:
    return sorted(source_dir.glob("*/LC_MESSAGES/django.po"))


def language_of(path: Path) -> str:
    return path.parents[1].name


def language_name(code: str) -> str:
    """A language's name for itself, such as `Polski`."""
    # Users' and applicants' languages are stored in two characters, and `Accept-Language` is matched by them.
    if len(code) != 2 or not code.islower() or not localedata.exists(code):
        raise ValueError(f"{code!r} is not a two-letter language code, such as 'de'")
    name = Locale(code).display_name or code
    return name[0].upper() + name[1:]


def languages(folder: Path, default: str, *, compiled: bool = False) -> list[tuple[str, str]]:
    """The value of `settings.LANGUAGES`: the default, English, and each other language that has a catalog."""
    paths = sorted(folder.glob("*/LC_MESSAGES/django.mo")) if compiled else sources(folder)
    codes = dict.fromkeys([default, SOURCE_LANGUAGE, *map(language_of, paths)])
    return [(code, language_name(code)) for code in codes]


def read(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file, abort_invalid=True)


def forms(message: Message) -> tuple[str, ...]:
    """A message's translation, or one for each plural form."""
    return (message.string,) if isinstance(message.string, str) else tuple(message.string or [""])


def is_translated(message: Message) -> bool:
    return bool(message.id) and all(forms(message)) and not message.fuzzy


def fits(english: str, plural: str, translation: tuple[str, ...], plurals: int) -> bool:
    """Whether a translation has the right placeholders, and the language's number of plural forms."""
    wanted = set(PLACEHOLDER.findall(english + plural))
    if plural:
        return len(translation) == plurals and all(set(PLACEHOLDER.findall(form)) <= wanted for form in translation)
    return set(PLACEHOLDER.findall(translation[0])) == wanted


def is_stale(source_dir: Path, target_dir: Path) -> bool:
    targets = {source: compiled_path(target_dir, language_of(source)) for source in sources(source_dir)}
    return any(
        not target.exists() or source.stat().st_mtime > target.stat().st_mtime for source, target in targets.items()
    )


def compile_catalogs(source_dir: Path, target_dir: Path) -> None:
    """Compile each `django.po` to the `django.mo` that Django reads. A reader never sees one half written."""
    for source in sources(source_dir):
        catalog = read(source)
        for message in list(catalog):
            english, plural = (message.id, "") if isinstance(message.id, str) else message.id
            # Notices are worded in every language inside a command, so a wrong placeholder would fail it for everyone.
            if english and not (is_translated(message) and fits(english, plural, forms(message), catalog.num_plurals)):
                catalog.delete(message.id, message.context)
        target = compiled_path(target_dir, language_of(source))
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=target.parent, suffix=".mo", delete=False) as file:
            write_mo(file, catalog)
        Path(file.name).chmod(0o644)
        Path(file.name).replace(target)
