from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.utils import translation

from exchange.imports import queries, reports
from exchange.imports.examination import Examined, examine, open_table
from exchange.imports.files.cells import DATE_ORDERS, DECIMAL_MARKS, Style
from exchange.imports.files.decoding import LEGACY_ENCODINGS
from exchange.imports.kinds import KINDS, kind_for
from exchange.imports.kinds.base import Kind
from exchange.imports.models import Import
from exchange.imports.operations import stages
from exchange.members.language import translate
from exchange.members.models import User
from exchange.members.roles import BOARD, STAFF
from exchange.rules.refusal import Refusal
from exchange.sequencer.models import Venue
from exchange.web.api.fields import MAX_REASON_LENGTH

_SHOWN_ROWS = 20
_PROGRESS_EVERY = 10_000


class Command(BaseCommand):
    help = "Import a CSV or XLSX file, whole or not at all."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=list(KINDS), metavar="KIND", help=", ".join(KINDS))
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--dry-run", action="store_true", help="check and show the rows, but save nothing")
        parser.add_argument("--as", dest="email", help="the user in whose name to import; orders need a broker")
        parser.add_argument("--reason", default="", help="for the journal")
        parser.add_argument("--again", action="store_true", help="save orders or collateral that were saved before")
        parser.add_argument("--decimal-mark", choices=list(DECIMAL_MARKS), default="", help="settles 1,234")
        parser.add_argument("--date-order", choices=DATE_ORDERS, default="", help="settles 03/04/2027")
        parser.add_argument("--encoding", choices=LEGACY_ENCODINGS, default="", help="of a file that is not Unicode")
        parser.add_argument(
            "--language", choices=sorted(dict(settings.LANGUAGES)), default="en", help="of the messages"
        )

    def handle(self, *, kind: str, file: Path, email: str | None, reason: str, **options: Any) -> None:
        if len(reason) > MAX_REASON_LENGTH or not reason.isprintable():
            raise CommandError(f"a reason is one line of at most {MAX_REASON_LENGTH} characters")
        if not Venue.objects.exists():
            raise CommandError("the database holds no exchange yet; start one with `kurs serve`")
        style = Style(options["decimal_mark"], options["date_order"], options["encoding"])
        with translation.override(options["language"]):
            try:
                by = _sender(KINDS[kind], email)
                chosen = kind_for(by, kind)
                table = open_table(chosen, _content(file, chosen), style)
                examined = examine(chosen, by, table, lambda rows: self._progress(rows, table.count))
                import_ = stages.new_import(chosen, by, file.name, table, style, reason)
                import_.repeats = queries.last_saved_duplicate(kind, by.member_id, examined.digest)
                if import_.repeats and not (options["again"] and chosen.repeatable):
                    advice = " Add --again to save them once more." if chosen.repeatable else ""
                    raise CommandError(translate(stages.Repeated(import_.repeats).phrase) + advice)
                self._show(examined, rows=options["dry_run"])
                if options["dry_run"]:
                    self.stdout.write(f"Rows that can be saved: {len(examined.rows)}. Nothing was saved.")
                    return
                stages.move(
                    import_, Import.State.READY, **stages.findings(import_, examined) | {"repeats": import_.repeats}
                )
                stages.commit(import_, by, examined)
            except Refusal as refusal:
                raise CommandError(translate(refusal.phrase)) from None
        self.stdout.write(f"Rows saved: {len(examined.rows)}, as import {import_.id}.")

    def _progress(self, rows: int, total: int) -> None:
        if rows % _PROGRESS_EVERY == 0:
            self.stderr.write(f"Read {rows} of {total} rows", style_func=str)

    def _show(self, examined: Examined, *, rows: bool) -> None:
        report = reports.report(examined)
        if report["ignored_columns"]:
            self.stderr.write(f"Not imported: the columns {', '.join(report['ignored_columns'])}")
        for fault in report["problems"]:
            self.stderr.write(reports.in_one_line(fault))
        if report["problems"]:
            raise CommandError("nothing was saved, for the problems above")
        if rows:
            self.stdout.write(" | ".join(heading["name"] for heading in report["headings"]))
            for row in report["preview"][:_SHOWN_ROWS]:
                self.stdout.write(" | ".join(row[heading["key"]] for heading in report["headings"]))
        for total in report["totals"]:
            self.stdout.write(total)


def _sender(kind: Kind, email: str | None) -> User:
    if email:
        user = User.objects.filter(email=email.strip().lower()).first()
        if user is None:
            raise CommandError(f"there is no user {email!r}")
        return user
    if not kind.roles <= STAFF:
        raise CommandError("an order carries its broker's name; give the broker's e-mail address with --as")
    # Never stored: it gives the operations a role, and the journal an author.
    return User(email="command line", role=min(kind.roles & BOARD or kind.roles))


def _content(file: Path, kind: Kind) -> bytes:
    try:
        with file.open("rb") as opened:
            return opened.read(kind.limits.file_bytes + 1)
    except OSError as error:
        raise CommandError(f"cannot read {file}: {error.strerror}") from None
