"""The data folder: where each thing is kept, and who may reach it."""

import hashlib
import os
import secrets
import stat
import tempfile
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from exchange.runtime.errors import CannotRun

# A socket's whole path must fit in 104 bytes on macOS and 108 on Linux.
_LONGEST_SOCKET_FOLDER = 75


def default_path(name: str) -> Path:
    # PostgreSQL never runs as root, so root's data must lie where another user can pass.
    if os.geteuid() == 0:
        return Path("/var/lib") / name
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / name


def new_secret() -> str:
    return secrets.token_urlsafe(48)


def flush_names(folder: Path) -> None:
    """A new file survives a power cut only once its folder is flushed too."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@dataclass(frozen=True)
class DataFolder:
    path: Path

    @property
    def postgres(self) -> Path:
        return self.path / "postgres"

    @property
    def mail(self) -> Path:
        return self.path / "mail"

    @property
    def logs(self) -> Path:
        return self.path / "logs"

    @property
    def run(self) -> Path:
        return self.path / "run"

    @property
    def sockets(self) -> Path:
        """The same for every process, so that each finds the services from the data folder alone."""
        name = os.fsencode(self.run)
        if len(name) <= _LONGEST_SOCKET_FOLDER and all(c.isalnum() or c in "/._-" for c in str(self.run)):
            return self.run
        return Path("/tmp") / f"kurs-{os.geteuid()}-{hashlib.sha256(name).hexdigest()[:16]}"

    @property
    def database_sockets(self) -> Path:
        return self.sockets / "postgres"

    @property
    def broker_socket(self) -> Path:
        return self.sockets / "broker.sock"

    @property
    def database_url(self) -> str:
        return f"postgresql://postgres@{quote(str(self.database_sockets), safe='')}:5432/postgres"

    @property
    def broker_url(self) -> str:
        return f"redis+socket://{self.broker_socket}"

    def create(self) -> None:
        try:
            self.path.mkdir(0o700, parents=True, exist_ok=True)
            for private in (self.run, self.logs, self.mail, self.sockets):
                private.mkdir(0o700, exist_ok=True)
                found = private.lstat()
                if found.st_uid != os.geteuid() or not stat.S_ISDIR(found.st_mode):
                    raise CannotRun(f"{private} belongs to another user; run Kurs as the owner of its data folder")
        except OSError as error:
            raise CannotRun(f"cannot use the data folder {self.path}: {error.strerror}") from None

    def secret_key(self) -> str:
        """The key kept here, or nothing."""
        try:
            return (self.path / "secret-key").read_text().strip()
        except (FileNotFoundError, NotADirectoryError, PermissionError):
            return ""

    def keep_secret_key(self, key: str, *, replace: bool = False) -> None:
        """Written whole or not at all. Of two processes that start together, the first one's key stays."""
        with tempfile.NamedTemporaryFile("w", dir=self.path) as draft:
            draft.write(key + "\n")
            draft.flush()
            os.fsync(draft.fileno())
            if replace:
                (self.path / "secret-key").unlink(missing_ok=True)
            try:
                os.link(draft.name, self.path / "secret-key")
            except FileExistsError:
                if not self.secret_key():
                    raise CannotRun(f"{self.path / 'secret-key'} is empty or cannot be read") from None
        flush_names(self.path)
