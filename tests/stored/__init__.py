"""What each release left behind, in a folder named after its commit. A folder is added, and never changed."""

from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Release:
    commit: str

    def __str__(self):
        return self.commit

    @property
    def folder(self):
        return FOLDER / self.commit

    @property
    def dump(self):
        """An exchange with one of everything, as SQL."""
        return self.folder / "exchange.sql.gz"

    @property
    def backup(self):
        """The same exchange, as `kurs backup` wrote it."""
        return self.folder / "backup.tar"

    @property
    def client(self):
        """What a program knew of that exchange: its API keys, and an order sent with an idempotency key."""
        return self.folder / "client.json"

    @property
    def schema(self):
        return self.folder / "openapi.json"

    @property
    def names(self):
        return self.folder / "names.txt"


RELEASES = [Release(backup.parent.name) for backup in sorted(FOLDER.glob("*/backup.tar"))]
