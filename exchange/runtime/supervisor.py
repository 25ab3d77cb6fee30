"""Runs all the parts of an exchange, starts again those that die, and stops them in order."""

import logging
import signal
import socket
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from http.client import HTTPConnection, HTTPException
from typing import NoReturn

from exchange.runtime import processes, services
from exchange.runtime.config import Config
from exchange.runtime.errors import CannotRun
from exchange.runtime.processes import Child

logger = logging.getLogger(__name__)

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_LONGEST_PAUSE_SECONDS = 10
_STEADY_SECONDS = 10


class Stopped(BaseException):
    pass


def _ignore_stop_signals() -> None:
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def stop_on_signals() -> None:
    """The first signal raises `Stopped`. Later ones are ignored, so that they cannot cut the cleaning up short."""

    def stop(*_details: object) -> NoReturn:
        _ignore_stop_signals()
        raise Stopped

    for number in _STOP_SIGNALS:
        # Under nohup, a closed terminal is no reason to stop.
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, stop)


def _python(*arguments: str) -> list[str]:
    # -P keeps a folder named like one of our packages, where Kurs happens to be started, from being imported.
    return [sys.executable, "-P", "-m", "exchange.runtime.parts", *arguments]


class Web(Child):
    """The supervisor holds the port, so that requests wait for a web server that is starting again."""

    def __init__(self, config: Config, listener: socket.socket) -> None:
        descriptor = listener.fileno()
        super().__init__("web", config.folder.run, _python("web", str(descriptor)), pass_fds=[descriptor])
        host, self.port = listener.getsockname()[:2]
        self.host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)

    def is_ready(self) -> bool:
        probe = HTTPConnection(self.host, self.port, timeout=2)
        try:
            probe.request("GET", "/healthz")
            return probe.getresponse().status == 200
        except (OSError, HTTPException):
            return False
        finally:
            probe.close()


def run(config: Config, kind: str, listener: socket.socket) -> None:
    """`kind` is `serve`, `sandbox` or `demo`. Returns when a signal has stopped it."""
    folder = config.folder
    embedded, web = services.embedded(config), Web(config, listener)
    preparation = Child("prepare", folder.run, _python("prepare", kind))
    names = ["worker", "beat", *(["simulation"] if kind == "demo" else [])]
    parts = [web, *(Child(name, folder.run, _python(name)) for name in names)]
    try:
        with suppress(Stopped):
            stop_on_signals()
            for child in (*parts, preparation, *embedded):
                if not child.claim():
                    raise CannotRun(f"another Kurs process is using the data folder {folder.path}")
            _start(embedded)
            _run_to_its_end(preparation)
            _start(parts)
            print(f"Kurs is running at {config.public_url} (Ctrl-C stops it)", flush=True)
            _watch([*embedded, *parts])
    finally:
        _ignore_stop_signals()
        processes.stop([preparation, *parts])
        processes.stop(embedded)


def _start(children: Sequence[Child]) -> None:
    for child in children:
        child.start()
    for child in children:
        child.wait_until_ready()


def _run_to_its_end(child: Child) -> None:
    child.start()
    if child.process and child.process.wait():
        # The child has already printed the cause.
        sys.exit(1)


def _watch(children: Sequence[Child]) -> NoReturn:
    started_at = dict.fromkeys(children, time.monotonic())
    pause = dict.fromkeys(children, 0.0)
    while True:
        time.sleep(0.2)
        for child in children:
            age = time.monotonic() - started_at[child]
            if not child.has_died() or age < pause[child]:
                continue
            status = child.process and child.process.returncode
            logger.warning("a part has died and is started again", extra={"part": child.name, "status": status})
            # A part that keeps dying is restarted after longer and longer pauses.
            pause[child] = 0 if age > _STEADY_SECONDS + pause[child] else min(pause[child] + 1, _LONGEST_PAUSE_SECONDS)
            started_at[child] = time.monotonic()
            try:
                child.start()
            except (CannotRun, OSError) as error:
                logger.error("%s", error, extra={"part": child.name})
