"""Real `kurs` processes."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import psycopg
import requests

KURS = Path(sys.executable).with_name("kurs")


def wait_until(condition, seconds=60):
    """Returns the condition's first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"still not so after {seconds} s"
        time.sleep(0.05)
    return found


def ask(database_url, sql):
    """The rows of one statement, on a connection of its own."""
    with psycopg.connect(database_url, autocommit=True) as database:
        done = database.execute(sql)
        return done.fetchall() if done.description else None


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


def environment(**variables):
    inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    return inherited | {name: str(value) for name, value in variables.items()}


def run_kurs(*arguments, typed="", **variables):
    """Runs a command to its end. Keywords in capitals go into its environment."""
    command = [KURS, *map(str, arguments)]
    return subprocess.run(
        command, env=environment(**variables), input=typed, capture_output=True, text=True, timeout=300
    )


class Kurs:
    def __init__(self, process, log):
        self.process, self._log = process, log

    @property
    def output(self):
        return Path(self._log.name).read_text()

    @property
    def url(self):
        """Waits until the process has said where it listens."""

        def announced():
            assert self.process.poll() is None, self.output
            return re.search(r"running at (\S+)", self.output)

        return wait_until(announced, 240)[1]

    def status(self, path):
        return requests.get(self.url + path, timeout=60).status_code

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def stop(self):
        self.process.terminate()
        try:
            return self.process.wait(20)
        finally:
            self.process.kill()


@contextmanager
def running_kurs(*arguments, **variables):
    """`with running_kurs("sandbox", "--port", 0, "--data-dir", folder, KURS_SANDBOX_KEY="k") as kurs: kurs.url`"""
    with tempfile.NamedTemporaryFile("a") as log:
        command = [KURS, *map(str, arguments)]
        process = subprocess.Popen(
            command, env=environment(**variables), stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
        kurs = Kurs(process, log)
        try:
            yield kurs
        finally:
            kurs.stop()
            # Pytest shows this if the test has failed.
            print(kurs.output[-5000:])
