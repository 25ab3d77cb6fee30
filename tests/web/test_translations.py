import io
import json

from django.core.management import call_command

from exchange.web import translations


def test_every_string_has_one_polish_translation():
    problems = translations.problems()
    problems.pop("obsolete", None)
    assert problems == {}


def test_strings_are_found_filled_and_checked(tmp_path, settings, monkeypatch):
    settings.ASSETS, settings.LOCALE_PATHS = tmp_path, [tmp_path]
    for folder in ("pl", "otc"):
        (tmp_path / folder).mkdir()
    (tmp_path / "otc/a.py").write_text('Refusal("code", "Only %(free)s", free=Phrase("Cash")); pgettext("side", "Buy")')
    (tmp_path / "otc/a.html").write_text(
        '<p>\n  {% translate "Deal" context "otc" %}\n {% blocktranslate count n=n %}A day{% plural %}{{ n }} days'
        "{% endblocktranslate %}"
    )
    assert translations.problems() == {"untranslated": ["A day", "side|Buy", "Cash", "otc|Deal", "Only %(free)s"]}
    days = ["Dzień", "%(n)s dni", "%(n)s dni"]
    polish = {"A day": days, "side|Buy": "Kupno", "Cash": "Gotówka", "otc|Deal": "Transakcja", "Only %(free)s": "Tylko"}
    monkeypatch.setattr("sys.stdin", io.StringIO(json.dumps(polish)))
    call_command("translations", fill="otc")
    translations.save("other", {translations.Text("Cash"): ("Środki",), translations.Text("Old"): ("Stare",)})
    assert list(translations.problems()) == ["conflicting", "mismatched", "obsolete"]
    call_command("translations", prune="other")
    assert translations.problems() == {"mismatched": ["Only %(free)s"]}
