"""Serving a request whose body has been read, with one trip to a thread.

`a2wsgi` crosses between the event loop and the thread five times for a request, so that both bodies can stream.
A command streams neither, and those crossings would cost more than its work.
"""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from contextvars import Context
from functools import partial
from io import BytesIO
from typing import Any

from a2wsgi.wsgi import build_environ

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]


class Bridge:
    def __init__(self, wsgi_application: Any, threads: int) -> None:
        self._application = wsgi_application
        self._threads = ThreadPoolExecutor(threads, thread_name_prefix="command")

    async def __call__(self, scope: Any, body: bytes, send: Send) -> None:
        source: Any = BytesIO(body)
        # A context of its own, so that one request's language does not leak into the thread's next request.
        call = partial(Context().run, self._answer, build_environ(scope, source))
        start, content = await asyncio.get_running_loop().run_in_executor(self._threads, call)
        await send(start)
        await send({"type": "http.response.body", "body": content})

    def _answer(self, environ: Any) -> tuple[Message, bytes]:
        start: Message = {"type": "http.response.start"}

        def start_response(status: str, headers: list[tuple[str, str]]) -> None:
            start["status"] = int(status[:3])
            start["headers"] = [(name.lower().encode(), value.strip().encode("latin1")) for name, value in headers]

        with closing(self._application(environ, start_response)) as chunks:
            return start, b"".join(chunks)
