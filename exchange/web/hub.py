"""One process's listener for changes, which pushes them to its open streams. It runs only while there are some."""

import asyncio
import json
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

import psycopg
from django.db import Error, connection

from exchange.sequencer import clock
from exchange.sequencer.models import Venue
from exchange.sequencer.turn import CHANGES_CHANNEL
from exchange.web import audience
from exchange.web.feeds import Subscription, event, together

CHECK_SECONDS = 3.0
_PAUSE_SECONDS = 0.03
_RETRY_SECONDS = 1.0
_T = TypeVar("_T")
_log = logging.getLogger(__name__)
_thread = ThreadPoolExecutor(1, thread_name_prefix="streams")


async def query(work: Callable[[], _T]) -> _T:
    """Use the database from the one thread that all streams share, and give the connection back."""

    def run() -> _T:
        try:
            return work()
        finally:
            connection.close()

    return await asyncio.get_running_loop().run_in_executor(_thread, run)


@dataclass(eq=False)
class Stream:
    """What one client has yet to be sent. Newer events replace older ones, so a slow client costs no memory."""

    listener: audience.Listener
    subscriptions: frozenset[Subscription]
    topics: set[str] = field(default_factory=set)
    events: dict[object, bytes] = field(default_factory=dict)
    ready: asyncio.Event = field(default_factory=asyncio.Event)
    # Whether the client has been given its first events: the clock, every feed, and the topic `all`.
    greeted: bool = False
    closed: bool = False

    def close(self) -> None:
        self.closed = True
        self.ready.set()

    def take(self) -> bytes:
        pending = list(self.events.values())
        if self.topics:
            pending.append(event("change", {"topics": sorted(self.topics)}))
        self.topics, self.events = set(), {}
        self.ready.clear()
        return b"".join(pending)


@dataclass
class Changes:
    happened: bool = False
    everything: bool = False
    members: set[str] = field(default_factory=set)
    instruments: set[str] = field(default_factory=set)


def _clock_event() -> bytes:
    return event("clock", {"now": clock.now(), "running": Venue.objects.filter(clock_stopped_at=None).exists()})


def _render(subscription: Subscription) -> bytes:
    try:
        return subscription.event()
    except Error:
        raise
    except Exception:
        # One faulty feed must not silence the others.
        _log.exception("The feed %s failed for %s", subscription.feed.name, subscription.instrument)
        return b""


def _render_all(subscriptions: list[Subscription]) -> dict[Subscription, bytes]:
    with together():
        return {subscription: _render(subscription) for subscription in subscriptions}


class Hub:
    def __init__(self) -> None:
        self.streams: set[Stream] = set()
        self._changes = Changes()
        self._latest: dict[Subscription, bytes] = {}
        self._public: set[str] = set()
        self._wake = asyncio.Event()
        self._task: asyncio.Task[None] | None = None

    def join(self, stream: Stream) -> None:
        self.streams.add(stream)
        self._wake.set()
        self._task = self._task or asyncio.create_task(self._run())

    def leave(self, stream: Stream) -> None:
        self.streams.discard(stream)
        if not self.streams and self._task:
            self._task.cancel()
            self._task = None

    async def _run(self) -> None:
        while True:
            try:
                await self._listen()
            except Exception as error:
                _log.warning("Live updates are interrupted: %r", getattr(error, "exceptions", error))
            # Changes may be missed from here on, so close the streams: clients catch up when they reconnect.
            for stream in self.streams:
                stream.close()
            await asyncio.sleep(_RETRY_SECONDS)

    async def _listen(self) -> None:
        options: dict[str, Any] = await query(lambda: connection.get_connection_params())
        options |= {"autocommit": True, "cursor_factory": None, "connect_timeout": 5}
        options |= {"keepalives_idle": 5, "keepalives_interval": 2, "keepalives_count": 3}
        async with await psycopg.AsyncConnection.connect(**options) as listening, asyncio.TaskGroup() as tasks:
            await listening.execute(f"LISTEN {CHANGES_CHANNEL}")
            self._latest = {}
            tasks.create_task(self._push_forever())
            async for notification in listening.notifies():
                change = json.loads(notification.payload)
                self._changes.happened = True
                self._changes.everything |= bool(change.get("all"))
                self._changes.members.update(change.get("members", ()))
                self._changes.instruments.update(change.get("instruments", ()))
                self._wake.set()

    async def _push_forever(self) -> None:
        loop = asyncio.get_running_loop()
        check_at = 0.0
        while True:
            self._wake.clear()
            changes, self._changes = self._changes, Changes()
            streams = list(self.streams)
            check_due = changes.everything or loop.time() >= check_at
            if check_due:
                check_at = loop.time() + CHECK_SECONDS
                await self._check(streams)
            await self._push(streams, changes, check_due)
            # Changes that arrive meanwhile are pushed together.
            await asyncio.sleep(_PAUSE_SECONDS)
            alarm = loop.call_at(check_at, self._wake.set)
            await self._wake.wait()
            alarm.cancel()

    async def _check(self, streams: list[Stream]) -> None:
        listeners = {stream.listener for stream in streams}
        allowed, instruments = await query(lambda: (audience.in_force(listeners), audience.instruments()))
        self._public = {code for code, public in instruments.items() if public}
        for stream in streams:
            if stream.listener not in allowed:
                stream.close()

    async def _push(self, streams: list[Stream], changes: Changes, check_due: bool) -> None:
        subscribed = {subscription for stream in streams for subscription in stream.subscriptions}
        stale = [
            subscription
            for subscription in subscribed
            if changes.everything
            or subscription.instrument in changes.instruments
            or subscription not in self._latest
            or (check_due and subscription.feed.timed)
        ]
        fresh = await query(lambda: _render_all(stale)) if stale else {}
        changed = {subscription for subscription, content in fresh.items() if content != self._latest.get(subscription)}
        self._latest = {
            subscription: content
            for subscription, content in (self._latest | fresh).items()
            if subscription in subscribed
        }
        # The clock is the heartbeat too.
        clock_event = await query(_clock_event) if check_due or not all(stream.greeted for stream in streams) else b""
        for stream in streams:
            if clock_event and (check_due or not stream.greeted):
                stream.events["clock"] = clock_event
            for subscription in stream.subscriptions & changed if stream.greeted else stream.subscriptions:
                stream.events[subscription] = self._latest[subscription]
            if changes.everything or not stream.greeted:
                stream.topics.add("all")
            elif changes.happened:
                stream.topics |= stream.listener.topics(changes.members, changes.instruments, self._public)
            stream.greeted = True
            if stream.events or stream.topics:
                stream.ready.set()
