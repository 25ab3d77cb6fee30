"""The register's PDFs."""

from datetime import date

from django.conf import settings
from django.http import FileResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from exchange.members.models import Account
from exchange.rules.calendar import DAY
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import clock
from exchange.web.pdf import Document
from registry import labels, queries
from registry.models import Block

MOST_STATEMENT_LINES = 3000


def block_confirmation(block: Block) -> FileResponse:
    document = Document(_("Confirmation of rights blocked for redemption"), reference=block.verification_code)
    if block.status == Block.Status.BLOCKED:
        document.text(
            _(
                "The register confirms that the holder named below has the property rights described below, "
                "and that they are blocked with a view to redemption by the President of URE."
            )
        )
    else:
        document.heading(_("This document no longer confirms a block")).text(labels.block_state(block))
    document.facts([(_("Block"), block.id), (_("Account"), block.account_id), *labels.block_facts(block)])
    caption = Phrase(
        "Verification code: %(code)s. Scan this or open the address to check the document and its present state.",
        code=block.verification_code,
    )
    document.qr(settings.PUBLIC_URL + reverse("verification", args=[block.verification_code]), caption)
    return document.response(f"block-{block.id}")


def account_statement(account: Account, first: date, last: date) -> FileResponse:
    opening, closing = queries.balances_on(account.code, first - DAY), queries.balances_on(account.code, last)
    movements = list(queries.movements_of(account.code, first, last).order_by("at", "id")[: MOST_STATEMENT_LINES + 1])
    if len(opening) + len(movements) + len(closing) > MOST_STATEMENT_LINES:
        raise Refusal(
            "too_large",
            "A statement in PDF has at most %(lines)s lines. Choose a shorter period, or download it as a table.",
            lines=MOST_STATEMENT_LINES,
        )
    document = Document(_("Register account statement"), reference=account.code, landscape=True).facts(
        [
            (_("Account"), account.code),
            (_("Register member"), account.member.name),
            (_("Client"), account.client.name if account.client else account.name),
            (_("Period"), Phrase("%(first)s – %(last)s", first=first, last=last)),
            (_("Time of issue"), clock.now()),
        ]
    )
    for title, columns, rows in (
        (_("Holdings at the start"), labels.BALANCE_COLUMNS, opening),
        (_("Movements"), labels.ACCOUNT_MOVEMENT_COLUMNS, movements),
        (_("Holdings at the end"), labels.BALANCE_COLUMNS, closing),
    ):
        document.heading(title)
        if rows:
            document.table(columns, rows)
        else:
            document.text(_("There are none."))
    return document.response(f"statement-{account.code}-{last}")
