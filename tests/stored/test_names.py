"""A program that imports a released name still works."""

import pytest

from tests.stored import RELEASES
from tests.stored.names import what_broke


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_every_released_name_leads_somewhere_and_takes_its_old_parameters(release):
    lines = release.names.read_text().splitlines()
    assert len(lines) > 1000
    assert list(filter(None, map(what_broke, lines))) == []


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("exchange.rules.lottery:", "is gone"),
        ("exchange.rules.units:Unit.barrels", "is gone"),
        ("exchange.rules.units:value_grosze(unit, price_grosze, quantity, fee)", "no longer takes fee"),
        ("exchange.rules.units:value_grosze(unit, price_grosze)", "now needs quantity"),
        ("exchange.rules.units:value_grosze(unit, price_grosze, quantity=)", "now needs quantity"),
    ],
)
def test_each_kind_of_break_is_noticed(line, words):
    assert what_broke(line).endswith(words)
