"""The files, names and headings that the docs refer to exist. Fenced blocks are examples, and are not checked."""

import ast
import os
import re
from collections import Counter
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("docs/**/*.md"), *ROOT.glob("README.md"), *ROOT.glob("CONTRIBUTING.md")])

SOURCE_SUFFIXES = (".py", ".md", ".toml", ".html", ".css", ".js", ".po")
GENERATED = re.compile(r"\.(?!ci$).*|__pycache__|build|dist|data|.*\.egg-info")

FENCED_BLOCK = re.compile(r"^ *```.*?^ *```", re.MULTILINE | re.DOTALL)
CODE_SPAN = re.compile(r"(`+)(.+?)\1", re.DOTALL)
PATH = re.compile(r"[\w.@-]+(/[\w.@-]+)*/?")
LINK_TARGET = re.compile(r"(?:\]\(|^\[[^\]]+\]: +)([^\s)]+)", re.MULTILINE)
HEADING = re.compile(r"^#+ +(.+)$", re.MULTILINE)


@cache
def paths_in(root):
    """Every file and folder of the repository, each with a leading slash."""
    paths = set()
    for folder, subfolders, files in os.walk(root):
        subfolders[:] = [name for name in subfolders if not GENERATED.fullmatch(name)]
        paths |= {"/" + Path(folder, name).relative_to(root).as_posix() for name in subfolders + files}
    return paths


def prose_of(page):
    return FENCED_BLOCK.sub("", page.read_text(encoding="utf-8"))


def defines(body, names):
    """Whether these statements define the first name, which defines the next. An import defines nothing."""
    if not names:
        return True
    for statement in body:
        match statement:
            case ast.FunctionDef(name=name) | ast.AsyncFunctionDef(name=name) | ast.ClassDef(name=name):
                if name == names[0] and defines(statement.body, names[1:]):
                    return True
            case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
                if names == [name]:
                    return True
    return False


def is_broken_reference(root, word):
    """`path::name` gives the whole path. A path alone may be the end of one, as `urls.py` or a template's name is."""
    path, separator, name = word.removeprefix("./").partition("::")
    if not PATH.fullmatch(path):
        return False
    if separator and path.endswith(".py"):
        file = root / path
        return not (file.is_file() and defines(ast.parse(file.read_bytes()).body, re.split(r"::|\.", name)))
    in_a_top_folder = "/" in path and "/" + path.partition("/")[0] in paths_in(root)
    is_source_file = Path(path).suffix in SOURCE_SUFFIXES
    if not (in_a_top_folder or is_source_file):
        return False
    return not any(known.endswith("/" + path.rstrip("/")) for known in paths_in(root))


def anchors_of(page):
    """As GitHub makes them from headings."""
    slugs = Counter(
        re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in HEADING.findall(prose_of(page))
    )
    return {f"{slug}-{repeat}" if repeat else slug for slug, count in slugs.items() for repeat in range(count)}


def is_broken_link(page, target):
    url = urlsplit(target)
    if url.scheme or url.netloc:
        return False
    linked = page.parent / unquote(url.path) if url.path else page
    if not linked.exists():
        return True
    return bool(url.fragment) and linked.suffix == ".md" and unquote(url.fragment) not in anchors_of(linked)


def broken_in(root, page):
    prose = prose_of(page)
    words = [word for _ticks, span in CODE_SPAN.findall(prose) for word in span.split()]
    targets = LINK_TARGET.findall(CODE_SPAN.sub("", prose))
    return [
        *(word for word in words if is_broken_reference(root, word)),
        *(target for target in targets if is_broken_link(page, target)),
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_reference_and_link_leads_somewhere(page):
    assert broken_in(ROOT, page) == []


@pytest.fixture
def check(tmp_path):
    """Puts a text in a page of a small repository, and returns what is broken in it."""
    files = {
        "shop/till.py": "import os\nRATE = 1\nclass Till:\n    cash: int\n    def open(self): ...\n",
        "docs/other.md": "# Fees, and `VAT`\n## Notes\n## Notes\n```sh\n# A comment\n```\n",
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(content)

    def broken(text):
        page = tmp_path / "docs/page.md"
        page.write_text(f"# This page\n\n{text}\n")
        return broken_in(tmp_path, page)

    return broken


@pytest.mark.parametrize(
    "text",
    [
        "`shop/till.py::RATE`, `shop/till.py::Till.open`, `shop/till.py::Till::cash`",
        "`shop/`, `./shop/till.py`, `till.py`",
        "`/shop/basket`, `shop/{id}`, `logs/`, `fees.vat`, `2001:db8::1`",
        "[a](other.md#fees-and-vat), [b](other.md#notes-1), [c](#this-page), [d](../shop/till.py#L2)",
        "[elsewhere](https://kurs.example/gone.md), `[code](gone.md)`",
        "```\n`shop/gone.py` [example](gone.md)\n```",
    ],
)
def test_what_exists_or_is_no_reference_passes(check, text):
    assert check(text) == []


@pytest.mark.parametrize(
    ("template", "broken"),
    [
        ("`{}`", "shop/gone"),
        ("`{}`", "gone/till.py"),
        ("`{}`", "ill.py"),
        ("`pytest {} -s`", "shop/gone.py"),
        ("`{}`", "shop/gone.py::Till"),
        ("`{}`", "till.py::Till"),
        ("`{}`", "shop/till.py::Gone"),
        ("`{}`", "shop/till.py::Till.gone"),
        ("`{}`", "shop/till.py::open"),
        ("`{}`", "shop/till.py::os"),
        ("[link]({})", "gone.md"),
        ("[`code`]({})", "gone.md"),
        ("![picture]({})", "gone.png"),
        ("[label]: {}", "gone.md"),
        ("[link]({})", "#gone"),
        ("[link]({})", "other.md#gone"),
        ("[link]({})", "other.md#notes-2"),
        ("[link]({})", "other.md#a-comment"),
    ],
)
def test_each_kind_of_broken_reference_is_noticed(check, template, broken):
    assert check(template.format(broken)) == [broken]
