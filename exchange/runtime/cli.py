"""The `kurs` command."""

import argparse
import os
import socket
import sys
from contextlib import suppress
from importlib.metadata import version

from exchange.runtime import config, django_commands, logs, parts, services, supervisor
from exchange.runtime.errors import CannotRun, in_one_line
from exchange.runtime.folder import default_path

_RUN_EVERY_PART = {
    "serve": "run a real exchange: web server, worker, scheduler and, unless others are named, database and broker",
    "demo": "run a sandbox with fictional firms, history and simulated members",
    "sandbox": "run an empty sandbox with a stopped clock; KURS_SANDBOX_KEY opens its reset and clock routes",
}
_RUN_ONE_PART = {
    "web": "migrate, then run only the web server",
    "worker": "run only the worker, which runs timed steps and sends mail",
    "beat": "run only the scheduler, which wakes the worker every second",
}
_MORE = """\
more commands, each with its own --help:
  create-board-user   create a user who can then appoint all the others
  backup FILE         copy the exchange into one file, while trading goes on
  restore FILE        bring a backup back, or move it to another database
  audit               check the journal, and the tables against it
  import KIND FILE    import a CSV or XLSX file, whole or not at all
  help                list every other command; all of them take --data-dir
"""


def main() -> None:
    with in_one_line():
        arguments = sys.argv[1:]
        if arguments and not arguments[0].startswith("-") and arguments[0] not in _RUN_EVERY_PART | _RUN_ONE_PART:
            manage("kurs")
            return
        options = _parser().parse_args(arguments or ["--help"])
        _set_environment(options)
        # Checked before anything is made or started.
        logs.configure(config.read().log_level)
        listener = _listen(options.host, options.port) if "port" in options else None
        found = config.read()
        services.open_folder(found)
        if listener and options.command in _RUN_EVERY_PART:
            supervisor.run(found, options.command, listener)
        else:
            _run_single(found, options.command, listener)


def manage(program: str = "manage.py") -> None:
    with in_one_line():
        parser = argparse.ArgumentParser(prog=program, add_help=False, allow_abbrev=False)
        parser.add_argument("--data-dir")
        options, arguments = parser.parse_known_args()
        if options.data_dir:
            os.environ["KURS_DATA_DIR"] = options.data_dir
        django_commands.run(program, arguments)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="kurs",
        description="An exchange for energy certificates.",
        epilog=_MORE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"kurs {version('kurs')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in (_RUN_EVERY_PART | _RUN_ONE_PART).items():
        command = commands.add_parser(name, help=purpose, description=purpose)
        own = name in {"demo", "sandbox"}
        usual = default_path(f"kurs-{name}") if own else os.environ.get("KURS_DATA_DIR") or default_path("kurs")
        command.add_argument("--data-dir", default=str(usual), help="the data folder (default: %(default)s)")
        if name in _RUN_EVERY_PART or name == "web":
            command.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
            command.add_argument(
                "--port", type=int, default=config.DEFAULT_PORT, help="0 takes a free one (default: %(default)s)"
            )
    return parser


def _set_environment(options: argparse.Namespace) -> None:
    """The options reach Django's settings, here and in each child, through the environment."""
    os.environ["KURS_DATA_DIR"] = options.data_dir
    os.environ["KURS_DEMO"] = "1" if options.command == "demo" else ""
    os.environ["DJANGO_SETTINGS_MODULE"] = os.environ.get("DJANGO_SETTINGS_MODULE") or "exchange.site.settings"
    if options.command in {"demo", "sandbox"}:
        # Whatever the shell has set for a real exchange, these never touch it.
        for name in ("DATABASE_URL", "BROKER_URL", "SECRET_KEY", *(["EMAIL_URL"] if options.command == "demo" else [])):
            os.environ.pop(name, None)
        os.environ.setdefault("KURS_LOG_LEVEL", "warning")


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise CannotRun(f"the port must be from 0 to 65535, not {port}")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise CannotRun(f"cannot listen on {host}, port {port}: {cause}; choose another --port or --host") from None
    shown = (
        "127.0.0.1" if host in {"", "0.0.0.0"} else "[::1]" if host == "::" else f"[{host}]" if ":" in host else host
    )
    if not os.environ.get("KURS_PUBLIC_URL"):
        os.environ["KURS_PUBLIC_URL"] = f"http://{shown}:{listener.getsockname()[1]}"
    return listener


def _run_single(found: config.Config, part: str, listener: socket.socket | None) -> None:
    supervisor.stop_on_signals()
    needed = services.embedded(found, database=part != "beat", broker=part != "web")
    with suppress(supervisor.Stopped), services.available(needed):
        if listener:
            parts.prepare("any")
            print(f"Kurs is running at {found.public_url} (Ctrl-C stops it)", flush=True)
            parts.web(listener)
        elif part == "worker":
            parts.worker()
        else:
            parts.beat()
