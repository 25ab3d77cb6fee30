"""Django's management commands, on the data folder's database."""

import signal
import sys
import warnings

from exchange.runtime import config, parts, postgres, services
from exchange.runtime.errors import CannotRun

# These run without a database, and so make no data folder.
_OFFLINE = frozenset(
    {
        "check",
        "collectstatic",
        "compilemessages",
        "diffsettings",
        "findstatic",
        "help",
        "makemessages",
        "makemigrations",
        "spectacular",
        "startapp",
        "translations",
        "version",
    }
)
# Only these may create a database. For any other command, a missing one most likely means a mistyped folder.
_MAY_CREATE_DATABASE = frozenset({"create_board_user", "migrate", "restore", "runserver", "sqlmigrate"})


def run(program: str, arguments: list[str]) -> None:
    from django.conf import settings
    from django.core.management import execute_from_command_line, get_commands

    found = config.read()
    parts.load_django()
    name, *rest = arguments or ["help"]
    name = name if name.startswith("-") else name.replace("-", "_")
    if not name.startswith("-") and name not in {*get_commands(), "help", "version"}:
        raise CannotRun(f"there is no command {arguments[0]!r}; `{program} help` lists them")
    if name in _OFFLINE or name.startswith("-") or {"-h", "--help"} & set(rest):
        warnings.filterwarnings("ignore", "Got an error checking a consistent migration history")
        execute_from_command_line([program, name, *rest])
        return
    if not found.external_database and name not in _MAY_CREATE_DATABASE and postgres.data_version(found.folder) is None:
        raise CannotRun(f"there is no exchange in {found.folder.path}; name its folder with --data-dir")
    # A backup brings its own key.
    services.open_folder(found, with_key=name != "restore")
    settings.SECRET_KEY = found.secret_key or found.folder.secret_key() or settings.SECRET_KEY
    signal.signal(signal.SIGTERM, lambda *_details: sys.exit(128 + signal.SIGTERM))
    with services.available(services.embedded(found, broker=False)), parts.database_trouble_in_one_line():
        try:
            if name == "runserver":
                parts.prepare("any")
            execute_from_command_line([program, name, *rest])
        finally:
            _close_pool()


def _close_pool() -> None:
    from django.db import connection

    connection.close()
    connection.close_pool()  # type: ignore[attr-defined]
