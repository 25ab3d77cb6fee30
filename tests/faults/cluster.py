"""The processes of a fault run. All are children of this one, and die with it."""

import re
import signal
import time
from contextlib import contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path

import psutil

from exchange.runtime import processes
from exchange.runtime.broker import Broker
from exchange.runtime.postgres import Postgres
from tests.support.processes import KURS, environment, wait_until

ROOT = Path(__file__).parents[2]
PATIENCE_SECONDS = 120


class Fault(Exception):
    """The exchange has broken a guarantee."""


class Part(processes.Child):
    """`kurs web`, `kurs worker` or `kurs beat`. PostgreSQL knows it by its name."""

    def __init__(self, kind, number, folder, database_url, **variables):
        name = f"{kind}-{number}"
        command = [KURS, kind, "--data-dir", folder.path, *(["--port", "0"] if kind == "web" else [])]
        variables |= {
            "DATABASE_URL": f"{database_url}{'&' if '?' in database_url else '?'}application_name={name}",
            "BROKER_URL": folder.broker_url,
            "KURS_LOG_LEVEL": "warning",
            "PYTHONPATH": ROOT,
        }
        super().__init__(name, folder.run, command, env=environment(**variables))
        self.kind, self.log = kind, folder.logs / f"{name}.log"
        self.port, self.working, self._log_start = None, False, 0

    def start(self):
        self.port, self.working = None, False
        super().start()
        self._log_start = self.log.stat().st_size

    def is_ready(self):
        self.working = self.working or self._is_at_work(psutil.Process(self.process.pid))
        return self.working

    def _is_at_work(self, process):
        if self.kind == "worker":
            # Its threads start with its first task.
            return process.num_threads() > 1
        if self.kind == "beat":
            # It has loaded, and waits for the next second.
            return process.cpu_times().user > 0.1 and process.status() == psutil.STATUS_SLEEPING
        return self._answers(self.said())

    def said(self):
        """Since its latest start."""
        return self.log.read_bytes()[self._log_start :].decode(errors="replace")

    def _answers(self, said):
        if not (announced := re.search(r"running at http://127\.0\.0\.1:(\d+)", said)):
            return False
        probe = HTTPConnection("127.0.0.1", int(announced[1]), timeout=0.2)
        try:
            probe.request("GET", "/healthz")
            probe.getresponse()
        except (OSError, HTTPException):
            return False
        finally:
            probe.close()
        self.port = probe.port
        return True


def kill(child):
    """SIGKILL to a process and all that it has started. PostgreSQL's backends are in no group with it."""
    if isinstance(child, Part):
        # From here on the port may be anybody's.
        child.port = None
    leader = psutil.Process(child.process.pid)
    leader.suspend()
    family = [leader, *leader.children(recursive=True)]
    for process in family:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(signal.SIGKILL)
    assert child.process.wait() == -signal.SIGKILL
    wait_until(lambda: not any(map(processes.is_alive, family)))


@contextmanager
def frozen(parts):
    for part in parts:
        part.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        for part in parts:
            part.process.send_signal(signal.SIGCONT)


class Cluster:
    def __init__(self, folder):
        self.folder, self.parts = folder, []
        self.postgres, self.broker = Postgres(folder, durable=True), Broker(folder)

    def __enter__(self):
        return self

    def __exit__(self, *_details):
        self.remove_parts()
        processes.stop([self.postgres, self.broker])

    def start_services(self):
        for service in (self.postgres, self.broker):
            service.start()
            service.wait_until_ready()

    def add_parts(self, kinds, database_url=None, **variables):
        """Two of each kind."""
        url = database_url or self.folder.database_url
        added = [Part(kind, number, self.folder, url, **variables) for kind in kinds for number in (1, 2)]
        self.parts = self.parts + added
        for part in added:
            part.start()
        self.wait_for("the parts to start", lambda: all(part.working for part in added))

    def remove_parts(self):
        leaving, self.parts = self.parts, []
        for part in leaving:
            if part.process and not part.has_died():
                kill(part)

    def of_kind(self, kind):
        services = {"postgres": [self.postgres], "broker": [self.broker]}
        return services.get(kind) or [part for part in self.parts if part.kind == kind]

    def ports(self):
        return [port for part in self.parts if (port := part.port)]

    def kill_and_restart(self, child):
        kill(child)
        child.start()
        if child in (self.postgres, self.broker):
            self.wait_for(f"{child.name} to recover", child.is_ready)

    def wait_for(self, what, condition):
        """Also does a service manager's job for a web node that found no database at its start."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (found := condition()):
            for part in self.parts:
                if not part.has_died():
                    part.is_ready()
                elif part.kind == "web" and not part.working and "cannot use the database" in part.said():
                    part.start()
                else:
                    raise Fault(f"{part.name} died by itself: {part.said()[-500:]}")
            if time.monotonic() > deadline:
                raise Fault(f"waited {PATIENCE_SECONDS} s in vain for {what}")
            time.sleep(0.02)
        return found
