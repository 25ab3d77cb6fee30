"""What each process of an exchange does. Each imports only what it needs, which keeps it small."""

import gc
import os
import resource
import shlex
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

from exchange.runtime import config, logs
from exchange.runtime.errors import CannotRun, first_line, in_one_line
from exchange.runtime.folder import default_path

_MIGRATION_LOCK = 0x4B555253


def load_django() -> None:
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "exchange.site.settings")
    django.setup()
    # A batch or an auction makes millions of objects, and Python's default would walk the whole book again and again.
    gc.set_threshold(20_000)


@contextmanager
def database_trouble_in_one_line() -> Iterator[None]:
    import django.db
    import psycopg

    try:
        yield
    except (django.db.OperationalError, psycopg.OperationalError) as error:
        raise CannotRun(f"cannot use the database: {first_line(error)}") from None
    except django.db.ProgrammingError as error:
        if isinstance(error.__cause__, psycopg.errors.UndefinedTable | psycopg.errors.UndefinedColumn):
            raise CannotRun(f"the database is not migrated ({first_line(error)}); run `kurs migrate`") from None
        if isinstance(error.__cause__, psycopg.errors.InsufficientPrivilege):
            raise CannotRun(f"Kurs must own its database: {first_line(error)}") from None
        raise


def migrate() -> None:
    """Bring the schema up to date. Nodes that start together take turns."""
    from django.core.management import call_command
    from django.db import connection
    from django.db.migrations.executor import MigrationExecutor

    with connection.cursor() as cursor:
        cursor.execute("SET lock_timeout = 0; SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
    executor = MigrationExecutor(connection)
    loader = executor.loader
    replaced = {key for migration in loader.replacements.values() for key in migration.replaces}
    unknown = set(loader.applied_migrations) - set(loader.disk_migrations) - replaced
    if newer := sorted(key for key in unknown if key[0] in loader.migrated_apps):
        raise CannotRun(f"a newer Kurs has migrated this database ({'.'.join(newer[0])}); upgrade this one")
    if executor.migration_plan(loader.graph.leaf_nodes()):
        call_command("migrate", verbosity=0, interactive=False)
    with connection.cursor() as cursor:
        cursor.execute("RESET lock_timeout; SELECT pg_advisory_unlock(%s)", [_MIGRATION_LOCK])


def prepare(kind: str) -> None:
    """Migrate and open the venue. `kind` is `serve`, `sandbox`, `demo`, or `any` for what the database holds."""
    load_django()
    from django.db import connection
    from django.utils import timezone

    from exchange.control.operations.founding import WrongKind, open_venue

    _require_hooks()
    with database_trouble_in_one_line():
        migrate()
        try:
            sandbox = None if kind == "any" else kind != "serve"
            open_venue(sandbox=sandbox, stopped_at=timezone.now() if sandbox else None)
        except WrongKind as error:
            raise CannotRun(f"{error}, which `kurs {kind}` does not run; choose another with --data-dir") from None
        if kind == "demo":
            from exchange.sandbox import demo

            demo.prepare(lambda line: print(line, flush=True))
        elif kind == "serve":
            _point_to_first_user()
    connection.close()


def _require_hooks() -> None:
    from django.core import checks

    if faults := checks.run_checks(tags=["hooks"]):
        raise CannotRun(faults[0].msg)


def _point_to_first_user() -> None:
    from exchange.members.models import User
    from exchange.members.roles import Role

    if not User.objects.filter(role=Role.BOARD, is_active=True).exists():
        path = config.read().folder.path
        where = "" if path == default_path("kurs").resolve() else f" --data-dir {shlex.quote(str(path))}"
        print(f"Nobody can sign in yet. Create the first board user with: kurs create-board-user{where}", flush=True)


def _load_urls() -> None:
    """Django would import all views at the first request, or at a step's first `reverse`, under the venue's lock."""
    from django.conf import settings

    import_module(settings.ROOT_URLCONF)


def web(listener: socket.socket) -> None:
    load_django()
    from django.conf import settings
    from django.utils.module_loading import import_string

    server = import_string(settings.WEB_SERVER)
    _load_urls()
    # What is loaded by now stays for good, and a full collection that walked it would stall every request under way.
    gc.freeze()
    # Each open stream is a file, and the usual allowance is 1,024 or fewer.
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 10_000)), hard))
    server().run(sockets=[listener])


def worker() -> None:
    load_django()
    from exchange.runtime.scheduler import run_worker

    _require_hooks()
    _load_urls()
    run_worker()


def beat() -> None:
    from exchange.runtime.scheduler import run_beat

    logs.configure(config.read().log_level)
    run_beat()


def simulation() -> None:
    load_django()
    from django.core.management import call_command

    call_command("simulate_members")


if __name__ == "__main__":
    with in_one_line():
        match sys.argv[1:]:
            case ["prepare", kind]:
                prepare(kind)
            case ["web", descriptor]:
                web(socket.socket(fileno=int(descriptor)))
            case [name]:
                {"worker": worker, "beat": beat, "simulation": simulation}[name]()
