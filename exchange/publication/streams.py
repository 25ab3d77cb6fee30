"""The public feed of RIF and RTPM, pushed to pages and API clients."""

from collections.abc import Callable
from typing import Any

from exchange.members.roles import ANYONE
from exchange.publication.api.feed import LiveViewSerializer, TradeReportSerializer, live_view
from exchange.publication.queries import feed
from exchange.publication.views.live import board
from exchange.trading import queries as trading
from exchange.web.feeds import FEEDS, Feed

REPORTS_PUSHED = 100


def _live(code: str) -> dict[str, Any]:
    return dict(LiveViewSerializer().to_representation(live_view(code)))


def _reports(code: str) -> dict[str, Any]:
    latest = feed.Tape(trading.quote(code).instrument).latest(REPORTS_PUSHED)
    serializer = TradeReportSerializer()
    return {"reports": [serializer.to_representation(report) for report in reversed(latest)]}


def _public(name: str, render: Callable[[str], str | dict[str, Any]]) -> Feed:
    # Also refreshed on a timer: a delayed report becomes public as time passes, with no commit to trigger a push.
    return Feed(
        name, lambda code: render(code) if trading.quote(code).instrument.rules.regulated else None, ANYONE, timed=True
    )


PUBLIC_FEEDS = [_public("live", _live), _public("reports", _reports), _public("public-board", board)]
FEEDS.register(*PUBLIC_FEEDS)
