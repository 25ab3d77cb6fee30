"""Old names lead to the same things as the new ones, warn, and are used nowhere in the project."""

import ast
import pkgutil
import sys
import warnings
from importlib import import_module

import pytest

from exchange.deprecated import MOVED
from exchange.rules.orders import Status
from exchange.sequencer.models import Entry
from exchange.trading.models import Order
from tests.stored.names import ROOT
from tests.support.exchange import EUA, TUE, refusal
from tests.support.rules import Pit


def old(address):
    with warnings.catch_warnings(action="ignore"):
        return pkgutil.resolve_name(address)


@pytest.mark.parametrize("address", [address for address in MOVED if ":" in address])
def test_an_old_name_leads_to_the_new_thing(address):
    found, present = old(address), pkgutil.resolve_name(MOVED[address].split()[0])
    assert found is present or isinstance(found, property) or found.__wrapped__ is present


def test_an_old_import_warns_in_the_callers_name_and_says_what_to_use(monkeypatch):
    monkeypatch.delitem(sys.modules, "exchange.markets.sequencer", raising=False)
    program = {"__name__": "program"}
    with pytest.warns(DeprecationWarning) as caught:
        exec(compile("from exchange.markets.sequencer import once", "program.py", "exec"), program)
    assert program["once"] is import_module("exchange.sequencer.idempotency").run_idempotent
    assert {(warning.filename, str(warning.message).rpartition(" ")[2]) for warning in caught} == {
        ("program.py", "exchange.sequencer.runner"),
        ("program.py", "exchange.sequencer.idempotency:run_idempotent"),
    }


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_every_form_of_import_works_and_loads_no_second_copy():
    program = {}
    exec("from exchange.markets.sequencer import *\nfrom exchange.site.imports import models", program)
    assert {"sequenced", "once", "Attempt"} <= program.keys()
    assert program["models"].Import is import_module("exchange.imports.models").Import
    for wrong in ("from exchange.markets.sequencer import twice", "import exchange.site.imports.nothing"):
        with pytest.raises(ImportError):
            exec(wrong)


def test_old_parameters_and_methods_work():
    pit = Pit()
    order = pit.buy("A", 10, 3000)
    with pytest.warns(DeprecationWarning, match="give_time"):
        pit.state.give_time(order)
    old("exchange.rules.commands:cancel")(floor=pit.state, order=order)
    assert (order.status, order.priority) == (Status.CANCELLED, 2)


def test_an_old_field_can_be_read_and_queried(ex):
    ex.patch("board", f"/instruments/{EUA}", reference_price="300.00")
    ex.at(TUE, "12:00")
    ex.buy("A", 1, "300.00", EUA, particulars={"client": "LEI-1"})
    with pytest.warns(DeprecationWarning, match="particulars"):
        assert Order.objects.get(particulars__client="LEI-1").particulars["client"] == "LEI-1"


def test_an_old_attempt_is_journalled(ex):
    sequencer, rules = "exchange.markets.sequencer:", import_module("exchange.rules.refusal")
    attempt = old(sequencer + "Attempt")("program.refused", member="A", size=3)
    with refusal("too_late"), old(sequencer + "sequenced")(ex.user("A"), attempt):
        raise rules.Refusal("too_late", "Too late.")
    assert Entry.objects.get(kind="program.refused").data == {"size": 3, "code": "too_late", "message": "Too late."}


def test_the_old_discovery_finds_what_is_registered():
    declared = old("exchange.web.discovery:declared")
    assert "deals" in {item.url_name.removeprefix("otc-") for item in declared("navigation", "ENTRIES")}
    assert len(declared("restrictions", "ACCOUNT_USES")) == 2


def test_the_project_imports_no_old_name():
    folders = ("exchange", "registry", "otc", "clearing", "tests", "benchmarks", "examples")
    imported = set()
    for file in (file for folder in folders for file in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom):
                imported |= {node.module, *(f"{node.module}{mark}{name.name}" for name in node.names for mark in ".:")}
            elif isinstance(node, ast.Import):
                imported |= {name.name for name in node.names}
    old_modules = tuple(f"{address}." for address in MOVED)
    assert [address for address in imported if f"{address}.".startswith(old_modules)] == []
