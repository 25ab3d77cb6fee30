"""A private PostgreSQL with durable commits, databases on it, and web nodes on loopback."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from functools import cached_property
from itertools import count
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import psycopg
from django.db import connection

from exchange.runtime import config, parts, services
from exchange.runtime.postgres import Postgres

ROOT = Path(__file__).resolve().parents[1]


@contextmanager
def open_lab(keep, *, quick, idle_seconds):
    # Nothing that the shell has set for a real exchange may reach a benchmark.
    for name in list(os.environ):
        if name.startswith("KURS_") or name in {"DATABASE_URL", "BROKER_URL", "EMAIL_URL", "SECRET_KEY"}:
            del os.environ[name]
    with ExitStack() as stack:
        path = keep or stack.enter_context(tempfile.TemporaryDirectory(prefix="kurs-bench-"))
        os.environ.update(KURS_DATA_DIR=str(path), DJANGO_SETTINGS_MODULE="benchmarks.server.settings")
        found = config.read()
        services.open_folder(found)
        if not keep:
            stack.callback(shutil.rmtree, found.folder.sockets, ignore_errors=True)
        parts.load_django()
        yield Lab(found.folder, stack, quick, idle_seconds)


@contextmanager
def running(command, **options):
    process = subprocess.Popen(command, cwd=ROOT, **options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()


def wait_until_ready(port):
    """The caller holds the port, or has seen the server take it, so the request waits for the server."""
    build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/healthz", timeout=120).close()


class Lab:
    def __init__(self, folder, stack, quick, idle_seconds):
        self.folder, self.quick, self._stack, self._copies = folder, quick, stack, count(1)
        self.idle_seconds = idle_seconds or self.size(60, quick=3)

    def size(self, full, *, quick):
        return quick if self.quick else full

    @cached_property
    def _server(self):
        self._stack.enter_context(services.available([Postgres(self.folder)]))
        self._stack.callback(self._disconnect)
        return self._stack.enter_context(psycopg.connect(self.folder.database_url, autocommit=True))

    def ask(self, sql, values=None):
        return self._server.execute(sql, values)

    def _disconnect(self):
        connection.close()
        connection.close_pool()

    def use(self, database):
        """Point this process's Django at a database."""
        self._disconnect()
        connection.settings_dict["NAME"] = database

    def _create(self, database, template):
        self._disconnect()
        self.ask(f"DROP DATABASE IF EXISTS {database} WITH (FORCE)")
        self.ask(f"CREATE DATABASE {database} TEMPLATE {template} STRATEGY file_copy")
        self.use(database)
        if template != "template0":
            # As after a restore: what this process remembers of the original is no longer true.
            connection.cursor().execute("UPDATE markets_venue SET epoch = gen_random_uuid()")

    def prepared(self, name, build, *, base="template0"):
        """The name of a database that `build` has filled. It is built once, and has fresh statistics."""
        if self.ask("SELECT FROM pg_database WHERE datname = %s", [name]).rowcount:
            self.use(name)
            parts.migrate()
            return name
        draft = f"draft_{name}"
        self._create(draft, base)
        # Nothing is measured on it, and its copies do not inherit this.
        connection.cursor().execute("SET synchronous_commit = off")
        parts.migrate()
        build()
        connection.cursor().execute("VACUUM ANALYZE")
        self._disconnect()
        self.ask(f"ALTER DATABASE {draft} RENAME TO {name}")
        return name

    @contextmanager
    def copy_of(self, template):
        """A database to spoil, which this process now uses."""
        database = f"copy_{os.getpid()}_{next(self._copies)}"
        self._create(database, template)
        try:
            yield database
        finally:
            self._disconnect()
            self.ask(f"DROP DATABASE {database} WITH (FORCE)")

    @contextmanager
    def node(self, database):
        """The web process of `kurs serve` on this database. Gives its port."""
        environment = os.environ | {"DATABASE_URL": f"{self.folder.database_url.rpartition('/')[0]}/{database}"}
        with socket.create_server(("127.0.0.1", 0), backlog=512) as listener, ExitStack() as stack:
            log = stack.enter_context((self.folder.logs / "web.log").open("a"))
            command = [sys.executable, "-m", parts.__name__, "web", str(listener.fileno())]
            stack.enter_context(running(command, env=environment, pass_fds=[listener.fileno()], stdout=log, stderr=log))
            port = listener.getsockname()[1]
            wait_until_ready(port)
            yield port
