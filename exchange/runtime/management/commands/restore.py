from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from exchange.runtime import backups, config


class Command(BaseCommand):
    help = "Restore a backup into the data folder's database, or into the one that DATABASE_URL names."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--overwrite", action="store_true", help="replace the data and the key that are there")

    def handle(self, *, file: Path, overwrite: bool, **options: Any) -> None:
        manifest = backups.restore(config.read(), file, overwrite=overwrite, warn=self.stderr.write)
        self.stdout.write(f"Restored the exchange as of {manifest.made_at}, up to journal entry {manifest.seq}.")
