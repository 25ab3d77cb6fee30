"""A backup is a tar file with a manifest, a `pg_dump` archive and the secret key."""

import hashlib
import io
import json
import os
import shutil
import subprocess
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import IO, Any

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from exchange.runtime import postgres
from exchange.runtime.config import Config
from exchange.runtime.errors import CannotRun, first_line
from exchange.runtime.folder import flush_names

_MANIFEST = "manifest.json"
_DUMP = "database.dump"
_KEY = "secret-key"
_AS_THE_RESTORING_USER = ("--no-owner", "--no-privileges", "--no-comments", "--no-tablespaces")


@dataclass(frozen=True)
class Manifest:
    kurs_version: str
    pg_dump_version: int
    made_at: str
    sandbox: bool
    seq: int
    last_hash: str
    dump_sha256: str


def back_up(config: Config, target: Path) -> Manifest:
    """All of it comes from one snapshot, which takes no lock that a command needs."""
    if target.exists():
        raise CannotRun(f"{target} exists already; name a new file")
    with _files_in_one_line(), tempfile.TemporaryDirectory(dir=target.parent, prefix=".kurs-") as scratch:
        dump, draft = Path(scratch) / _DUMP, Path(scratch) / "backup"
        manifest = _dump(config, dump)
        key = config.secret_key or config.folder.secret_key()
        with draft.open("wb") as file:
            draft.chmod(0o600)
            with tarfile.open(fileobj=file, mode="w") as archive:
                for name, text in ((_MANIFEST, json.dumps(asdict(manifest), indent=2)), (_KEY, key)):
                    entry = archive.gettarinfo(dump, name)
                    entry.size, entry.mode = len(text.encode()), 0o600
                    archive.addfile(entry, io.BytesIO(text.encode()))
                archive.add(dump, _DUMP)
            file.flush()
            os.fsync(file.fileno())
        draft.rename(target)
        # Some network file systems cannot, and the backup is whole all the same.
        with suppress(OSError):
            flush_names(target.parent)
    return manifest


def _dump(config: Config, dump: Path) -> Manifest:
    with psycopg.connect(config.database_url, connect_timeout=10) as database:
        database.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
        database.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        if _kind(database) is None:
            raise CannotRun("the database holds no exchange")
        facts = database.execute("SELECT pg_export_snapshot(), now(), sandbox, seq, last_hash FROM markets_venue")
        [(snapshot, now, sandbox, seq, last_hash)] = facts
        major, programs = _programs(config, database.info.server_version // 10_000)
        address, environment = _address(config)
        command = [str(programs / "pg_dump"), "--format=custom", f"--snapshot={snapshot}", f"--file={dump}", *address]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise CannotRun(f"the backup failed: {first_line(done.stderr)}")
    return Manifest(version("kurs"), major, now.isoformat(timespec="seconds"), sandbox, seq, last_hash, _sha256(dump))


def restore(config: Config, source: Path, *, overwrite: bool, warn: Callable[[str], None]) -> Manifest:
    """One transaction replaces the data, so a failure leaves the database as it was."""
    with _files_in_one_line(), tempfile.TemporaryDirectory(dir=config.folder.path) as scratch:
        dump = Path(scratch) / _DUMP
        manifest, key = _unpack(source, dump)
        replacing = _check_target(config, manifest, overwrite=overwrite)
        if not config.secret_key and config.folder.secret_key() not in ("", key) and not overwrite:
            raise CannotRun(f"{config.folder.path} has another secret key; add --overwrite to replace it")
        _load(config, manifest, dump, replacing=replacing)
        if not config.secret_key:
            config.folder.keep_secret_key(key, replace=True)
        elif config.secret_key != key:
            warn("SECRET_KEY is not the backup's key, so sign-ins and links that were mailed will no longer work.")
    return manifest


def _unpack(source: Path, dump: Path) -> tuple[Manifest, str]:
    damaged = CannotRun(f"{source} is not a Kurs backup, or is damaged")
    try:
        with tarfile.open(source) as archive, dump.open("wb") as unpacked:

            def member(name: str) -> IO[bytes]:
                return archive.extractfile(name) or io.BytesIO()

            manifest, key = Manifest(**json.load(member(_MANIFEST))), member(_KEY).read().decode()
            shutil.copyfileobj(member(_DUMP), unpacked)
    except (tarfile.TarError, EOFError, KeyError, TypeError, ValueError):
        raise damaged from None
    if not key or _sha256(dump) != manifest.dump_sha256:
        raise damaged
    return manifest, key


def _check_target(config: Config, manifest: Manifest, *, overwrite: bool) -> bool:
    """Whether there is data to replace."""
    with psycopg.connect(config.database_url, connect_timeout=10, autocommit=True) as database:
        if not database.execute("SELECT FROM pg_tables WHERE schemaname = 'public'").rowcount:
            return False
        if manifest.sandbox and _kind(database) == "real":
            raise CannotRun("this is a sandbox's backup, which never replaces a real exchange")
        if not overwrite:
            raise CannotRun("the database is not empty; restore into a new one, or add --overwrite to replace its data")
        users = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'kurs'"
        if database.execute(users).rowcount:
            raise CannotRun("Kurs is running on this database; stop all its parts first")
    return True


def _kind(database: psycopg.Connection[Any]) -> str | None:
    if database.execute("SELECT WHERE to_regclass('public.markets_venue') IS NOT NULL").rowcount:
        for (sandbox,) in database.execute("SELECT sandbox FROM public.markets_venue"):
            return "sandbox" if sandbox else "real"
    return None


def _load(config: Config, manifest: Manifest, dump: Path, *, replacing: bool) -> None:
    _major, programs = _programs(config, manifest.pg_dump_version)
    address, environment = _address(config)
    read = [str(programs / "pg_restore"), *_AS_THE_RESTORING_USER, "--file=-", str(dump)]
    write = [str(programs / "psql"), "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", *address]
    pipe = subprocess.PIPE
    with tempfile.TemporaryFile("w+") as errors:
        with (
            suppress(BrokenPipeError),
            subprocess.Popen(write, stdin=pipe, stdout=subprocess.DEVNULL, stderr=errors, env=environment) as psql,
            subprocess.Popen(read, stdout=pipe, stderr=errors) as script,
        ):
            assert psql.stdin and script.stdout
            psql.stdin.write(b"BEGIN; SET client_min_messages = error;\n")
            if replacing:
                psql.stdin.write(b"DROP SCHEMA public CASCADE; CREATE SCHEMA public;\n")
            # Servers before 17 do not know this setting, which a newer script begins with.
            opening = islice(script.stdout, 40)
            psql.stdin.writelines(line for line in opening if not line.startswith(b"SET transaction_timeout"))
            shutil.copyfileobj(script.stdout, psql.stdin)
            if script.wait() == 0:
                # The new epoch tells every process that what it remembers is of another history.
                psql.stdin.write(b"UPDATE public.markets_venue SET epoch = gen_random_uuid(); ANALYZE; COMMIT;\n")
        if psql.wait() or script.wait():
            errors.seek(0)
            raise CannotRun(f"nothing was restored: {first_line(errors.read())}")


def _programs(config: Config, at_least: int) -> tuple[int, Path]:
    """The oldest client programs that will do, since newer ones can read their archives but not the reverse."""
    # The bundled ones have no TLS, so the system's come first for a server elsewhere.
    sources = [postgres.bundled_programs, postgres.system_programs]
    for source in reversed(sources) if config.external_database else sources:
        if fitting := [(major, folder) for major, folder in source().items() if major >= at_least]:
            return min(fitting)
    raise CannotRun(f"this needs the client programs of PostgreSQL {at_least} or later; install them")


def _address(config: Config) -> tuple[list[str], dict[str, str]]:
    """The password goes in the environment, as any user can read a command line."""
    parts: dict[str, Any] = conninfo_to_dict(config.database_url)
    secret = {"PGPASSWORD": parts.pop("password")} if "password" in parts else {}
    return ["--no-password", f"--dbname={make_conninfo(**parts)}"], os.environ | secret


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def _files_in_one_line() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CannotRun(f"{error.filename or 'a file'}: {error.strerror}") from None
