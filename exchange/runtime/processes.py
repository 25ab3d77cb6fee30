"""A child process that one owner starts and stops, and that does not outlive its owner."""

import ctypes
import fcntl
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import psutil

from exchange.runtime.errors import CannotRun

STOP_SECONDS = 8
START_SECONDS = 600
_PR_SET_PDEATHSIG = 1


def try_lock(path: Path) -> IO[str] | None:
    """The file, locked until it is closed or this process dies. None if another process holds it."""
    file = path.open("a+")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        return None
    return file


def _dying_with_parent(stop_signal: int) -> Callable[[], object] | None:
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_PR_SET_PDEATHSIG, int(stop_signal))


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Child:
    """Whoever locks `run/NAME.pid` owns the part. The file names the process, for a later owner to clear away."""

    stop_signal = signal.SIGTERM
    log: Path | None = None

    def __init__(self, name: str, run: Path, command: Sequence[str | Path] = (), **options: Any) -> None:
        self.name, self.command, self.options = name, command, options
        self.process: subprocess.Popen[bytes] | None = None
        self._pid_path = run / f"{name}.pid"
        self._pid_file: IO[str] | None = None

    def claim(self) -> bool:
        """Become the owner, unless a living process is."""
        self._pid_file = try_lock(self._pid_path)
        if self._pid_file:
            self._end_orphan()
        return self._pid_file is not None

    def _end_orphan(self) -> None:
        with suppress(ValueError, psutil.NoSuchProcess):
            pid, born = self._pid_path.read_text().split()
            orphan = psutil.Process(int(pid))
            # The process id alone is not enough, as another program may have reused it.
            if abs(orphan.create_time() - float(born)) > 1:
                return
            for ending in (self.stop_signal, signal.SIGKILL):
                orphan.send_signal(ending)
                deadline = time.monotonic() + STOP_SECONDS
                while is_alive(orphan) and time.monotonic() < deadline:
                    time.sleep(0.05)

    def prepare(self) -> None:
        """Runs before each start."""

    def is_ready(self) -> bool:
        return True

    def start(self) -> None:
        self.prepare()
        log = self._open_log()
        try:
            # A session of its own keeps the terminal's Ctrl-C from it, so that parts stop in order.
            self.process = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                preexec_fn=_dying_with_parent(self.stop_signal),
                **self.options,
            )
        except OSError as error:
            raise CannotRun(f"cannot start {self.name}: {error}") from None
        finally:
            if log:
                log.close()
        if self._pid_file:
            self._pid_file.truncate(0)
            with suppress(psutil.NoSuchProcess):
                print(self.process.pid, psutil.Process(self.process.pid).create_time(), file=self._pid_file, flush=True)

    def _open_log(self) -> IO[bytes] | None:
        if self.log is None:
            return None
        if self.log.exists() and self.log.stat().st_size > 10_000_000:
            self.log.replace(self.log.with_suffix(".old"))
        return self.log.open("ab")

    def has_died(self) -> bool:
        return self.process is not None and self.process.poll() is not None

    def wait_until_ready(self, seconds: float = START_SECONDS) -> None:
        deadline = time.monotonic() + seconds
        while not self.is_ready():
            if self.has_died() or time.monotonic() > deadline:
                raise CannotRun(f"{self.name} did not start{self._last_words()}")
            time.sleep(0.05)

    def _last_words(self) -> str:
        lines = self.log.read_text(errors="replace").splitlines()[-4:] if self.log and self.log.exists() else []
        cause = [line for line in lines if "FATAL" in line] or lines
        return f": {cause[-1]} (see {self.log})" if cause else ""

    def ask_to_stop(self) -> None:
        if self.process:
            self.process.send_signal(self.stop_signal)

    def wait_until_stopped(self, deadline: float) -> None:
        if self.process:
            try:
                self.process.wait(max(0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                os.killpg(self.process.pid, signal.SIGKILL)
                self.process.wait()
        if self._pid_file:
            self._pid_file.truncate(0)
            self._pid_file.close()
        self.process = self._pid_file = None


def stop(children: Sequence[Child]) -> None:
    """Stop these together, by force if they take longer than `STOP_SECONDS`."""
    deadline = time.monotonic() + STOP_SECONDS
    for child in children:
        child.ask_to_stop()
    for child in children:
        child.wait_until_stopped(deadline)
