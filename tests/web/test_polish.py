import re

import pytest
from django.utils import translation

from exchange.supervision.labels import journal as journal_labels
from exchange.web import translations
from otc.models import DealEvent, ExtraDeal

# What docs/glossary.md rules out, and the word to use.
AVOIDED = {
    r"arkusz\w* zleceń": "tabela zleceń",
    r"wykonaj (i|lub) anuluj": "zrealizuj i anuluj",
    r"wezwa\w+ depozytow": "wezwanie do uzupełnienia depozytu",
    r"\w\w (Zarząd|Giełd|Izb)": "no capital inside a sentence",
    r"\w+(łeś|łaś)\b": "a form without gender",
}


@pytest.mark.parametrize("pattern", AVOIDED)
def test_the_catalogs_keep_to_the_glossary(pattern):
    polish = [form for topics in translations.translated().values() for forms in topics.values() for form in forms]
    flags = 0 if "Zarząd" in pattern else re.IGNORECASE
    assert [text for text in polish if re.search(pattern, text, flags)] == [], AVOIDED[pattern]


def test_the_journal_words_codes_and_leaves_free_text():
    with translation.override("pl"):
        assert dict(journal_labels.facts({"reason": "kill_switch", "role": "broker"})) == {
            "powód": "Użyto wyłącznika awaryjnego.",
            "rola": "Makler",
        }
        assert journal_labels.facts({"reason": "late payment"}) == [("powód", "late payment")]


def test_every_otc_event_has_a_polish_name():
    codes = [*DealEvent.Kind.values, *(f"extra_{status}" for status in ExtraDeal.Status.values)]
    with translation.override("pl"):
        assert [code for code in codes if journal_labels.word(code) == code.replace("_", " ")] == []
