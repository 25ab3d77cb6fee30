from pathlib import Path

import pytest

from exchange.members.roles import ANYONE, BROKERS
from exchange.web import feeds, navigation
from exchange.web.navigation import Attention, Banner, Group, MenuItem
from tests.web.pages import payments


@pytest.fixture
def toolkit(ex, settings, monkeypatch):
    """The test pages, with a menu and feeds of their own in place of the apps'."""
    settings.ROOT_URLCONF = "tests.web.pages"
    engine = settings.TEMPLATES[0]
    settings.TEMPLATES = [engine | {"DIRS": [*engine["DIRS"], Path(__file__).parent / "templates"]}]
    hooks = {
        navigation.MENU: [
            MenuItem("Payments", "test-payments", BROKERS, Group.CLEARING, count=lambda user: payments().count()),
            MenuItem("Start", "home", BROKERS, Group.CLEARING),
            MenuItem("Gallery", "test-gallery", BROKERS),
        ],
        navigation.ATTENTION: [
            Attention("Payments to check", "test-payments", BROKERS, lambda user: payments().count())
        ],
        navigation.BANNERS: [lambda request: Banner("banner.html", {}) if payments() else None],
        feeds.FEEDS: [
            feeds.Feed("count", lambda code: f"<b>{payments().count()}</b>", BROKERS),
            feeds.Feed("total", lambda code: {"total": payments().count()}, ANYONE),
        ],
    }
    for hook, items in hooks.items():
        monkeypatch.setattr(hook, "all", items.copy)
    return ex
