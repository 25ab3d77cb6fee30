"""Server-sent events under `/stream`: an ASGI application that holds no thread or database connection per client."""

import asyncio
import json
from collections.abc import Awaitable, Callable, Mapping
from typing import Any
from urllib.parse import parse_qsl
from weakref import WeakKeyDictionary

from django.conf import settings
from django.db import Error
from django.http import parse_cookie

from exchange.members.roles import NOBODY
from exchange.rules.refusal import Refusal
from exchange.sequencer import key_lookup
from exchange.web import audience, feeds
from exchange.web.audience import Listener
from exchange.web.hub import Hub, Stream, query

Receive = Callable[[], Awaitable[Mapping[str, Any]]]
Send = Callable[[Any], Awaitable[None]]

MAX_FEEDS = 40
_STATUSES = {"unauthenticated": 401, "forbidden": 403, "not_found": 404, "method_not_allowed": 405, "unavailable": 503}
_HEADERS = [(b"content-type", b"text/event-stream"), (b"cache-control", b"no-store"), (b"x-accel-buffering", b"no")]
_hubs: WeakKeyDictionary[asyncio.AbstractEventLoop, Hub] = WeakKeyDictionary()


def _listener(headers: dict[str, str]) -> Listener:
    if "authorization" in headers:
        scheme, _space, secret = headers["authorization"].partition(" ")
        if scheme.lower() != "bearer" or not (key := key_lookup.find(secret.strip())):
            raise Refusal("unauthenticated", "The API key is unknown or revoked.")
        return Listener.of(key.user, key_id=key.pk)
    session_key = parse_cookie(headers.get("cookie", "")).get(settings.SESSION_COOKIE_NAME, "")
    return next(iter(audience.by_session([session_key] if session_key.isalnum() else [])), Listener())


def _subscriptions(listener: Listener, parameters: dict[str, str]) -> frozenset[feeds.Subscription]:
    names = [name for name in parameters.get("feeds", "").split(",") if name]
    if len(names) > MAX_FEEDS:
        raise Refusal("invalid", "A stream carries at most %(most)s feeds.", most=MAX_FEEDS)
    language = parameters["lang"] if parameters.get("lang") in dict(settings.LANGUAGES) else "en"
    instruments = audience.instruments() if names else {}
    subscriptions = set()
    for name in names:
        kind, _colon, code = name.partition(":")
        if not (feed := feeds.named(kind)) or code not in instruments:
            raise Refusal("not_found", "There is no feed %(name)s.", name=name[:80])
        if listener.role not in feed.roles or (listener.role == NOBODY and not instruments[code]):
            raise Refusal("forbidden", "The feed %(name)s is not open to you.", name=name)
        subscriptions.add(feeds.Subscription(feed, code, language))
    return frozenset(subscriptions)


async def _admit(scope: Mapping[str, Any], hub: Hub) -> Stream | None:
    """The stream that was asked for, or None for a page whose user is no longer the one signed in."""
    if scope["path"].rstrip("/") != "/stream":
        raise Refusal("not_found", "The stream is at /stream.")
    if scope["method"] != "GET":
        raise Refusal("method_not_allowed", "A stream is opened with GET.")
    headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
    parameters = dict(parse_qsl(scope["query_string"].decode("latin-1")))
    try:
        listener = await query(lambda: _listener(headers))
        if "user" in parameters and parameters["user"] != str(listener.user_id):
            return None
        subscriptions = await query(lambda: _subscriptions(listener, parameters))
    except Error:
        raise Refusal("unavailable", "Live updates are unavailable. Try again in a moment.") from None
    users_streams = sum(stream.listener.user_id == listener.user_id for stream in hub.streams)
    # The public may take half of the streams, so that it cannot crowd out the members.
    most = settings.MAX_STREAMS_PER_USER if listener.user_id else settings.MAX_STREAMS // 2
    if len(hub.streams) >= settings.MAX_STREAMS or users_streams >= most:
        raise Refusal("unavailable", "Too many streams are open. Try again in a moment.")
    return Stream(listener, subscriptions)


async def _close_on_disconnect(receive: Receive, stream: Stream) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    stream.close()


async def application(scope: Mapping[str, Any], receive: Receive, send: Send) -> None:
    hub = _hubs.setdefault(asyncio.get_running_loop(), Hub())
    try:
        stream = await _admit(scope, hub)
    except Refusal as refusal:
        headers = [(b"content-type", b"application/json"), (b"cache-control", b"no-store")]
        body = json.dumps({"code": refusal.code, "message": str(refusal.phrase)})
        await send({"type": "http.response.start", "status": _STATUSES.get(refusal.code, 400), "headers": headers})
        await send({"type": "http.response.body", "body": body.encode()})
        return
    start = {"type": "http.response.start", "status": 200, "headers": _HEADERS}
    if stream is None:
        await send(start)
        await send({"type": "http.response.body", "body": feeds.event("signed-out", {})})
        return
    hub.join(stream)
    watching = asyncio.create_task(_close_on_disconnect(receive, stream))
    try:
        await send(start)
        while await stream.ready.wait() and not stream.closed:
            await send({"type": "http.response.body", "body": stream.take(), "more_body": True})
        await send({"type": "http.response.body", "body": b""})
    finally:
        watching.cancel()
        hub.leave(stream)
