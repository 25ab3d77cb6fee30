import re
from argparse import ArgumentParser, ArgumentTypeError
from contextlib import suppress
from datetime import date
from typing import Any

from django.core.management import BaseCommand

from exchange.audit.comparing import Discrepancy
from exchange.audit.report import audit


def _day_and_hash(text: str) -> tuple[date, str]:
    if match := re.fullmatch(r"(2\d{3}-\d\d-\d\d)=([0-9a-f]{64})", text.lower()):
        with suppress(ValueError):
            return date.fromisoformat(match[1]), match[2]
    raise ArgumentTypeError("give a day like 2027-02-02, then =, then the hash's 64 hexadecimal digits")


class Command(BaseCommand):
    help = "Check the journal's hash chain, and the tables and ledgers against the journal. Trading can go on."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--published",
            type=_day_and_hash,
            action="append",
            default=[],
            metavar="DAY=HASH",
            help="a hash that was published with a day's results, and kept elsewhere; may be repeated",
        )

    def handle(self, *, published: list[tuple[date, str]], **options: Any) -> None:
        try:
            report = audit(published=published)
        except Discrepancy as first:
            self.stdout.write(f"The audit failed. First difference: {first}")
            raise SystemExit(3) from None
        self.stdout.write(f"The audit is clean up to journal entry {report.seq}, whose hash is {report.last_hash}.")
        for (day, _hash), seq in zip(published, report.published_seqs, strict=True):
            self.stdout.write(f"The hash published for {day} is that of entry {seq}.")
        for name, count in report.checked.items():
            self.stdout.write(f"{count:>12,} {name}")
