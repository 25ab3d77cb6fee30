"""Views of an instrument that are the same for all who see them. Each app registers its own in `streams`."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

from django.core.serializers.json import DjangoJSONEncoder
from django.utils import translation

from exchange.hooks import Hook
from exchange.members.roles import Roles

_T = TypeVar("_T")
_shared_results: ContextVar[dict[object, Any]] = ContextVar("shared_results")


@dataclass(frozen=True)
class Feed:
    """Rendered once for each change, language and process, and pushed whole to every subscriber.

    `render` takes the instrument's code. It returns HTML for `data-feed` elements, a dict for programs, or None.
    """

    name: str
    render: Callable[[str], str | dict[str, Any] | None]
    roles: Roles
    # Also rendered every few seconds, for what changes with time alone, such as delayed trades.
    timed: bool = False


FEEDS = Hook[Feed]("feeds")


@dataclass(frozen=True)
class Subscription:
    feed: Feed
    instrument: str
    language: str

    def event(self) -> bytes:
        with translation.override(self.language):
            content = self.feed.render(self.instrument)
        if isinstance(content, str):
            return event("fragment", {"feed": f"{self.feed.name}:{self.instrument}", "html": content})
        return b"" if content is None else event(self.feed.name, {"instrument": self.instrument} | content)


@contextmanager
def together() -> Iterator[None]:
    """Feeds that are rendered inside this get the same objects from `shared`."""
    token = _shared_results.set({})
    try:
        yield
    finally:
        _shared_results.reset(token)


def shared(make: Callable[[str], _T], instrument: str) -> _T:
    """`make(instrument)`, computed once for all the feeds of one change. It must not depend on the language."""
    results = _shared_results.get({})
    if (make, instrument) not in results:
        results[make, instrument] = make(instrument)
    result: _T = results[make, instrument]
    return result


def event(name: str, data: dict[str, Any]) -> bytes:
    return f"event: {name}\ndata: {json.dumps(data, cls=DjangoJSONEncoder)}\n\n".encode()


def named(name: str) -> Feed | None:
    return next((feed for feed in FEEDS.all() if feed.name == name), None)
