"""Old names lead to the same things as the new ones, warn, and are used nowhere in the project."""

import ast
import pkgutil
import sys
import warnings
from importlib import import_module

import pytest

from exchange.deprecated import MOVED
from exchange.rules.orders import Status
from exchange.rules.refusal import Refusal
from exchange.sequencer.models import Entry
from exchange.sequencer.runner import sequenced
from exchange.site.checks import check_hooks
from exchange.trading.hooks import HIDDEN_MARKETS
from exchange.trading.models import Order
from tests.stored.names import ROOT
from tests.support.exchange import EUA, TUE, refusal
from tests.support.rules import Pit


def old(address):
    with warnings.catch_warnings(action="ignore"):
        return pkgutil.resolve_name(address)


@pytest.mark.parametrize(
    "address", [address for address in MOVED if ":" in address and not address.endswith(".touched")]
)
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
    exec("from exchange.markets.models import *\nfrom exchange.members.language import *", program)
    assert {"Instrument", "Appointment", "translate", "say"} <= program.keys()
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
    sequencer = "exchange.markets.sequencer:"
    attempt = old(sequencer + "Attempt")("program.refused", member="A", size=3)
    with refusal("too_late"), old(sequencer + "sequenced")(ex.user("A"), attempt):
        raise Refusal("too_late", "Too late.")
    assert Entry.objects.get(kind="program.refused").data == {"size": 3, "code": "too_late", "message": "Too late."}


def test_setting_the_old_flag_still_makes_a_rollback_discard_the_cache(ex):
    with pytest.warns(DeprecationWarning, match="touched"), refusal("too_late"), sequenced(None) as turn:
        assert not turn.touched
        turn.cache.kept["program"] = 1
        turn.touched = True
        raise Refusal("too_late", "Too late.")
    assert "program" not in turn.cache.kept


@pytest.fixture
def own_app(tmp_path, monkeypatch, settings):
    """Installs an operator's app with these modules, and makes the hook load again."""

    def install(name, **modules):
        (tmp_path / name).mkdir()
        for module, source in {"__init__": "", **modules}.items():
            (tmp_path / name / f"{module}.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path)
        settings.INSTALLED_APPS = [name, *settings.INSTALLED_APPS]
        monkeypatch.setattr(HIDDEN_MARKETS, "registered", list(HIDDEN_MARKETS.registered))
        monkeypatch.setattr(HIDDEN_MARKETS, "_loaded", False)

    HIDDEN_MARKETS.all()
    return install


def test_an_operators_app_is_still_found_by_name(ex, own_app):
    own_app("old_style", restrictions="HIDDEN_MARKETS = {lambda user: {'RIF'}}")
    with pytest.warns(DeprecationWarning, match="old_style.restrictions"), refusal("forbidden"):
        ex.get(None, f"/instruments/{EUA}/book")


def test_an_operators_hook_that_the_setting_lacks_fails_the_check(own_app):
    own_app("new_style", hooks="from exchange.trading.hooks import HIDDEN_MARKETS\nHIDDEN_MARKETS.register(set)")
    assert [error.msg.partition(" with ")[0] for error in check_hooks()] == ["new_style.hooks registers"]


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
