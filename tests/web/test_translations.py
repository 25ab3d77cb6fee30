import io
import json
import pkgutil

import pytest
from django.core.management import CommandError, call_command
from django.utils import translation

from exchange.web import catalogs, translations
from exchange.web.translations import Text


@pytest.fixture
def project(tmp_path, settings):
    """An empty project with an app `otc` and a Polish catalog."""
    settings.ASSETS, settings.LOCALE_PATHS = tmp_path, [tmp_path]
    (tmp_path / "otc").mkdir()
    translations.update("pl", {})
    return tmp_path


@pytest.fixture
def fill(monkeypatch):
    def fill(language, entries):
        monkeypatch.setattr("sys.stdin", io.StringIO(json.dumps(entries)))
        call_command("translations", fill=language)

    return fill


def test_every_string_has_one_polish_translation():
    problems = translations.problems()
    assert {kind: lines for kind, lines in problems.items() if not kind.startswith("obsolete")} == {}


def test_strings_are_found_filled_and_checked(project, fill):
    (project / "otc/a.py").write_text('Refusal("code", "Only %(free)s", free=Phrase("Cash")); pgettext("side", "Buy")')
    (project / "otc/a.html").write_text(
        '<p>\n  {% translate "Deal" context "otc" %}\n {% blocktranslate count n=n %}A day{% plural %}{{ n }} days'
        "{% endblocktranslate %}"
    )
    assert translations.problems() == {"untranslated": ["A day", "side|Buy", "Cash", "otc|Deal", "Only %(free)s"]}
    days = ["Dzień", "%(n)s dni", "%(n)s dni"]
    polish = {"A day": days, "side|Buy": "Kupno", "Cash": "Gotówka", "otc|Deal": "Transakcja", "Only %(free)s": "Tylko"}
    fill("pl", polish)
    with catalogs.source_path(project, "pl").open("a") as file:
        file.write('\nmsgid "Cash"\nmsgstr "Środki"\n\nmsgid "Old"\nmsgstr "Stare"\n')
    assert list(translations.problems()) == ["conflicting", "mismatched", "obsolete"]
    call_command("translations", "--prune")
    assert translations.problems() == {"mismatched": ["Only %(free)s"]}


def test_a_new_catalog_has_its_languages_plural_forms_and_is_checked_too(project, fill):
    (project / "otc/a.py").write_text('ngettext("A day", "%(n)s days", n)')
    days = ["Dzień", "%(n)s dni", "%(n)s dnia"]
    fill("pl", {"A day": days})
    call_command("translations", add="de")
    assert translations.problems() == {"untranslated (de)": ["A day"]}
    with pytest.raises(CommandError, match="must be 2"):
        fill("de", {"A day": ["Ein Tag", "%(n)s Tage", "%(n)s Tage"]})
    fill("de", {"A day": ["Ein Tag", "%(zahl)s Tage"]})
    assert translations.problems() == {"mismatched (de)": ["A day"]}
    fill("de", {"A day": ["Ein Tag", "%(n)s Tage"]})
    assert translations.problems() == {}
    catalogs.compile_catalogs(project, project)
    for code, expected in (("pl", days), ("de", ["Ein Tag", "%(n)s Tage", "%(n)s Tage"])):
        with translation.override(code):
            assert [translation.ngettext("A day", "%(n)s days", n) for n in (1, 22, 25)] == expected


def test_a_doubtful_translation_keeps_its_comment_and_is_not_used(project):
    (project / "otc/a.py").write_text('_("Cash"); _("Deal")')
    path = catalogs.source_path(project, "pl")
    entry = '# Ask a broker.\n#, fuzzy\nmsgid "Cash"\nmsgstr "Kasa"\n'
    path.write_text(f"{path.read_text()}\n{entry}")
    call_command("translations", add="pl")
    assert entry in path.read_text()
    assert translations.problems() == {"untranslated": ["Cash", "Deal"]}
    catalogs.compile_catalogs(project, project)
    with translation.override("pl"):
        assert [translation.gettext(word) for word in ("Cash", "Deal")] == ["Cash", "Deal"]


def test_a_call_that_babel_misreads_is_reported_and_stops_pruning(project):
    source = project / "otc/a.py"
    source.write_text('_("Cash")\nPhrase("Buy" if buying else "Sell")')
    assert translations.problems()["unextracted"] == [f"{source}:2: Buy", f"{source}:2: Sell"]
    with pytest.raises(CommandError, match="rewrite these calls"):
        call_command("translations", "--prune")


@pytest.mark.parametrize("code", ["en", "xx", "DE", "pt_BR", "deu"])
def test_the_command_refuses_what_cannot_have_a_catalog(project, code):
    with pytest.raises(CommandError):
        call_command("translations", add=code)
    assert translations.languages() == ["pl"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_released_topic_means_the_polish_catalog(project, fill):
    (project / "otc/a.py").write_text('_("Cash"); _("Deal")')
    fill("otc", {"Cash": "Gotówka"})
    save, entries, path = (
        pkgutil.resolve_name(f"exchange.web.translations:{name}") for name in ("save", "entries", "catalog_path")
    )
    save(topic="core", entries={Text("Deal"): ("Transakcja",)})
    assert entries(topic="otc") == {Text("Cash"): ("Gotówka",), Text("Deal"): ("Transakcja",)}
    assert path(topic="otc") == catalogs.source_path(project, "pl")


def test_a_translation_with_a_wrong_placeholder_is_not_used_so_it_fails_no_command(project, fill):
    (project / "otc/a.py").write_text('Phrase("Deal %(id)s")')
    fill("de", {"Deal %(id)s": "Geschäft %(nummer)s"})
    catalogs.compile_catalogs(project, project)
    with translation.override("de"):
        assert translation.gettext("Deal %(id)s") % {"id": 7} == "Deal 7"


def test_filling_says_briefly_what_is_left_and_which_context_a_string_needs(project, fill, capsys):
    (project / "otc/a.py").write_text('pgettext("side", "Buy")\n' + "\n".join(f'_("Text {n}")' for n in range(99)))
    fill("pl", {"Buy": "Kupno"})
    output = capsys.readouterr()
    assert "side|Buy" in output.err
    assert output.out.splitlines()[-1] == "... and 80 more, which the command lists when it has no flags"
