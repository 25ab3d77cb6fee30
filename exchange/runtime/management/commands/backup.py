from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from exchange.runtime import backups, config


class Command(BaseCommand):
    help = "Copy the database and the secret key into one file. Trading can go on."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a file that does not exist yet")

    def handle(self, *, file: Path, **options: Any) -> None:
        manifest = backups.back_up(config.read(), file)
        self.stdout.write(
            f"Wrote {file}, up to journal entry {manifest.seq}. It holds the secret key; keep it private."
        )
