"""Every journal event is declared once, in words, and stores what the release stored."""

import ast
import gzip
from collections import Counter
from typing import Annotated

import msgspec
import psycopg
import pytest

from exchange.rules.refusal import Phrase
from exchange.sequencer import journal
from exchange.sequencer.event_types import EVENTS, Event, by_kind
from exchange.sequencer.models import Entry
from exchange.sequencer.runner import sequenced
from exchange.supervision.labels.journal import words_of
from exchange.trading.events import TradeCancelled
from tests.fixtures.database import scratch_database
from tests.stored import RELEASES
from tests.stored.names import ROOT

# Those of `Event` itself, and one that reads the same in every language.
WITHOUT_WORDS = {"KIND", "LABEL", "member", "instrument", "order", "sha256"}


def unworded(fields):
    for name, words in fields.items():
        if words.label is None and name not in WITHOUT_WORDS:
            yield name
        yield from unworded(words.inner)


def test_no_kind_is_declared_twice_or_is_too_long_to_store():
    uses = Counter(event.KIND for event in EVENTS.all())
    longest = Entry._meta.get_field("kind").max_length
    assert [kind for kind, count in uses.items() if count > 1 or len(kind) > longest] == []


def test_every_field_has_its_words():
    class Careless(Event):
        size: Annotated[int, Phrase("size")]
        colour: str

    assert list(unworded(words_of(Careless))) == ["colour"]
    assert [(kind, name) for kind, event in by_kind().items() for name in unworded(words_of(event))] == []


def test_kurs_itself_writes_no_undeclared_entry():
    files = [file for package in ("exchange", "registry", "otc", "clearing") for file in (ROOT / package).rglob("*.py")]
    calls = ((file, node) for file in files for node in ast.walk(ast.parse(file.read_text())))
    writers = {
        file.name for file, node in calls if isinstance(node, ast.Call) and ast.unparse(node.func) == "turn.record"
    }
    assert writers == {"deprecated.py"}


@pytest.mark.parametrize("data", [{}, {"id": "7"}])
def test_an_entry_that_does_not_fit_its_event_is_not_read(data):
    with pytest.raises(msgspec.ValidationError):
        TradeCancelled.read(Entry(data=data))


def test_a_key_that_is_not_declared_does_not_stop_a_reader():
    assert TradeCancelled.read(Entry(data={"id": 7, "colour": "red"})).id == 7


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_every_released_entry_is_read_and_would_be_stored_with_the_same_bytes(release, database_url):
    with scratch_database(database_url) as url, psycopg.connect(url) as database:
        database.execute(gzip.decompress(release.dump.read_bytes()))
        rows = database.execute('SELECT kind, member, instrument, "order", data FROM public.markets_entry').fetchall()
    assert len({row[0] for row in rows}) > 60
    for kind, member, instrument, order, data in rows:
        columns = {"member": member, "instrument": instrument, "order": order}
        event = by_kind()[kind].read(Entry(data=data, **columns))
        assert journal.canonical(event.as_stored()) == journal.canonical(data | columns), kind


def test_an_event_that_is_not_declared_is_not_written_under_its_parents_kind(ex):
    class Forgotten(TradeCancelled):
        pass

    with pytest.raises(TypeError, match="Forgotten lacks the decorator"), sequenced(None) as turn:
        turn.journal(Forgotten(id=1))
