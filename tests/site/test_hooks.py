"""A hook that is missing fails loudly: in the system check, at the start, and when it is read."""

import pytest
from django.core.exceptions import ImproperlyConfigured

import registry.api
from exchange import hooks
from exchange.runtime import parts
from exchange.runtime.errors import CannotRun
from exchange.site.checks import check_hooks
from exchange.trading.hooks import HIDDEN_MARKETS
from tests.support.exchange import EUA
from tests.support.processes import run_kurs


def faults():
    return [error.msg for error in check_hooks()]


@pytest.fixture
def filter_not_registered(monkeypatch):
    assert faults() == []
    monkeypatch.setattr(HIDDEN_MARKETS, "registered", [])
    monkeypatch.setattr(HIDDEN_MARKETS, "_loaded", False)


def test_a_provider_that_registers_nothing_fails_the_check_and_the_start(filter_not_registered):
    assert faults() == ["exchange.publication.hooks registers nothing with the hook 'hidden_markets'"]
    with pytest.raises(CannotRun, match="registers nothing"):
        parts.prepare("any")


def test_without_its_filter_public_data_is_not_served(ex, filter_not_registered):
    with pytest.raises(ImproperlyConfigured, match="hidden_markets"):
        ex.get(None, f"/instruments/{EUA}/book")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"hiden_markets": ["exchange.publication.hooks"]}, "'hiden_markets', which is no hook"),
        ({"hidden_markets": []}, "names no module for the hook 'hidden_markets'"),
        ({"hidden_markets": ["exchange.publication.hoks"]}, "exchange.publication.hoks cannot be imported"),
        ({"account_uses": ["registry.hooks"]}, "otc.hooks registers with the hook 'account_uses', but"),
    ],
)
def test_each_slip_in_the_setting_is_named(settings, change, words):
    settings.HOOKS = settings.HOOKS | change
    assert any(words in fault for fault in faults())


def test_items_come_in_the_order_of_the_setting_and_a_single_hook_takes_one(settings, monkeypatch):
    monkeypatch.setattr(hooks, "declared", {})
    settings.HOOKS = {"example": ["registry", "otc"]}
    hook = hooks.Hook("example")
    hook.registered = [("otc.api.deals", "second"), ("plugin", "last"), ("registry.api", "first")]
    assert hook.all() == ["first", "second", "last"]
    with pytest.raises(ImproperlyConfigured, match="takes one item, and has 3"):
        hook.get()


def test_a_module_of_endpoints_that_its_package_does_not_import_is_named(monkeypatch, tmp_path):
    (tmp_path / "remarks.py").touch()
    monkeypatch.setattr(registry.api, "__path__", [*registry.api.__path__, str(tmp_path)])
    assert faults() == ["registry.api.remarks is never imported, so it registers nothing: import it in its package"]


def test_the_check_passes_in_a_new_process_that_has_imported_nothing_else():
    done = run_kurs("check", "--tag", "hooks")
    assert (done.returncode, done.stderr) == (0, "")
