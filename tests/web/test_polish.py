import re

import pytest
from django.utils import translation

from exchange.sequencer.event_types import by_kind
from exchange.sequencer.models import Entry
from exchange.supervision.labels import journal as journal_labels
from exchange.web import translations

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
    def facts(kind, **data):
        return journal_labels.facts(Entry(kind=kind, data=data))

    with translation.override("pl"):
        assert facts("order.suspended", reason="kill_switch") == [("powód", "Użyto wyłącznika awaryjnego.")]
        assert facts("user.added", role="broker") == [("rola", "Makler")]
        assert facts("trade.cancelled", reason="late payment") == [("powód", "late payment")]


def test_every_event_has_a_polish_name_whose_first_half_names_its_family():
    with translation.override("pl"):
        names = {kind: journal_labels.event(kind) for kind in by_kind()}
        families = {kind: journal_labels.event(kind.partition(".")[0]) for kind in names}
    assert [kind for kind, event in by_kind().items() if names[kind] == str(event.LABEL)] == []
    assert [kind for kind, name in names.items() if not name.startswith(f"{families[kind]} – ")] == []
