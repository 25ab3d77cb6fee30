"""The web server: Django on threads through WSGI, which is the faster way, and one async route for live updates."""

import asyncio
import os
import re
import socket
from contextlib import suppress
from importlib import import_module
from typing import Any

import uvicorn
from a2wsgi import WSGIMiddleware
from django.conf import settings
from django.core.wsgi import get_wsgi_application

from exchange.site.bridge import Bridge, Message, Receive, Send

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "exchange.site.settings")
wsgi_application: Any = get_wsgi_application()

from exchange.site.front import body_limit  # noqa: E402

THREADS = 8
BODY_PAUSE_SECONDS = 30
SHUTDOWN_SECONDS = 5
_NEEDED_PARAMETER = re.compile(rb'\s*(boundary=.*|charset="?(iso-8859-|windows-)[0-9]+"?\s*)', re.IGNORECASE)


def _plain_type(content_type: bytes) -> bytes:
    """The header with only its boundary and a known charset, as Django would run any Python codec that it names."""
    media, *parameters = content_type.split(b";")
    return b";".join([media, *filter(_NEEDED_PARAMETER.fullmatch, parameters)]) if parameters else media


async def _read_body(receive: Receive, limit: int) -> bytes | None:
    """The body, cut off once it is over the limit. None if the client has left or stalled."""
    body = bytearray()
    while len(body) <= limit:
        try:
            async with asyncio.timeout(BODY_PAUSE_SECONDS):
                message = await receive()
        except TimeoutError:
            return None
        if message["type"] == "http.disconnect":
            return None
        body += message.get("body", b"")
        if not message.get("more_body"):
            break
    return bytes(body)


class Application:
    def __init__(self) -> None:
        # Commands have their own threads, so pages and probes still answer while commands wait for the lock.
        self._reads: Any = WSGIMiddleware(wsgi_application, workers=THREADS)
        self._commands = Bridge(wsgi_application, THREADS)
        self._streams: set[asyncio.Task[None]] = set()

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._reads(scope, receive, send)
        elif scope["path"] == "/stream" or scope["path"].startswith("/stream/"):
            await self._stream(scope, receive, send)
        else:
            await self._django(scope, receive, send)

    async def _django(self, scope: Message, receive: Receive, send: Send) -> None:
        # Read here, so that a slow client holds no thread and a chunked body gets the length that Django needs.
        limit = body_limit(scope["path"])
        declared = int(dict(scope["headers"]).get(b"content-length", b"").strip().lstrip(b"0") or 0)
        body = b"" if declared > limit else await _read_body(receive, limit)
        if body is None:
            await send({"type": "http.response.start", "status": 408, "headers": [(b"connection", b"close")]})
            await send({"type": "http.response.body"})
            return

        async def replay() -> Message:
            return {"type": "http.request", "body": body}

        # With an underscore, a header could pose as another in WSGI.
        headers = [
            (name, _plain_type(value) if name == b"content-type" else value)
            for name, value in scope["headers"]
            if name not in (b"content-length", b"transfer-encoding") and b"_" not in name
        ]
        headers.append((b"content-length", b"%d" % max(declared, len(body))))
        if scope["method"] in ("GET", "HEAD"):
            await self._reads(scope | {"headers": headers}, replay, send)
        else:
            await self._commands(scope | {"headers": headers}, body, send)

    async def _stream(self, scope: Message, receive: Receive, send: Send) -> None:
        stream = asyncio.create_task(import_module("exchange.web.live").application(scope, receive, send))
        self._streams.add(stream)
        try:
            await stream
        except asyncio.CancelledError:
            # The server is stopping. A stream that ends properly makes the browser connect again.
            with suppress(RuntimeError):
                await send({"type": "http.response.body"})
        finally:
            self._streams.discard(stream)

    def end_streams(self) -> None:
        for stream in self._streams:
            stream.cancel()


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        application: Any = self.config.app
        application.end_streams()
        await super().shutdown(sockets)


def server() -> uvicorn.Server:
    application: Any = Application()
    return _Server(
        uvicorn.Config(
            application,
            interface="asgi3",
            lifespan="off",
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            forwarded_allow_ips=settings.TRUSTED_PROXIES,
            # Longer than a proxy keeps an idle connection, so that it never sends into a closing one.
            timeout_keep_alive=75,
            timeout_graceful_shutdown=SHUTDOWN_SECONDS,
        )
    )
