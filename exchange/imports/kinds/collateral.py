from collections.abc import Sequence

from django.utils.translation import gettext_lazy as _

from clearing.operations import transfers
from exchange.imports.files import cells
from exchange.imports.files.tables import Column, Problem, Row, Values
from exchange.imports.kinds import base
from exchange.members import roles
from exchange.members.models import User
from exchange.rules.refusal import Phrase
from exchange.rules.units import MAX_AMOUNT_GROSZE, Money
from exchange.web.api.fields import MAX_REASON_LENGTH


class Collateral(base.Kind):
    code = "collateral"
    roles = roles.CLEARING
    result_page = "cash-ledger"
    title = _("Collateral")
    lead = _("Record deposits and withdrawals of cash. Buy orders that lose their cover are removed.")
    repeatable = True
    columns = (
        Column("member", "Member", "Członek", base.code, required=True, also=["member code", "kod członka"]),
        base.money_column(
            "amount",
            "Amount",
            "Kwota",
            -MAX_AMOUNT_GROSZE,
            MAX_AMOUNT_GROSZE,
            required=True,
            hint=_("Negative for a withdrawal."),
        ),
        Column(
            "note",
            "Note",
            "Uwagi",
            cells.text(MAX_REASON_LENGTH),
            _("Such as the bank's reference. The member sees it."),
            also=["notes", "reference", "description", "opis", "tytuł", "tytuł przelewu"],
        ),
    )

    def complete(self, values: Values, by: User, codes: base.Codes) -> None:
        values["member"] = codes.account_code(values["member"])

    def problems(self, by: User, rows: Sequence[Row]) -> list[Problem]:
        refused = transfers.refusals(by=by, transfers=_transfers(rows))
        return [Problem.of(rows[position].number, refusal) for position, refusal in sorted(refused.items())]

    def totals(self, rows: Sequence[Row]) -> list[Phrase]:
        amounts = [row.values["amount"].grosze for row in rows]
        return [
            Phrase("Deposits: %(sum)s", sum=Money(sum(amount for amount in amounts if amount > 0))),
            Phrase("Withdrawals: %(sum)s", sum=Money(-sum(amount for amount in amounts if amount < 0))),
        ]

    def save(self, by: User, rows: Sequence[Row], reason: str) -> None:
        transfers.record_transfers(by=by, transfers=_transfers(rows))


def _transfers(rows: Sequence[Row]) -> list[transfers.Transfer]:
    return [
        transfers.Transfer(row.values["member"], row.values["amount"].grosze, row.values.get("note", ""))
        for row in rows
    ]
