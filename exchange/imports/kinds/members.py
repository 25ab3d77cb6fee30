from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from exchange.imports.files import cells
from exchange.imports.files.tables import Column, Problem, Row, Values
from exchange.imports.kinds import base
from exchange.members.models import User
from exchange.membership import access
from exchange.membership.identifiers import EMAIL_LENGTH, TYPED_LENGTH
from exchange.membership.operations import bulk_members
from exchange.rules.refusal import Phrase

_YES_OR_NO = _("Yes or no. Blank means no.")


class Members(base.Kind):
    code = "members"
    roles = access.ENROLLERS
    result_page = "members"
    title = _("Members")
    lead = _("Enter firms in the register, each with an own account. Users and admissions are added afterwards.")
    columns = (
        Column(
            "code",
            "Code",
            "Kod",
            base.code,
            _("Letters, digits, hyphens and underscores."),
            required=True,
            also=["member code", "kod członka"],
        ),
        Column("name", "Name", "Nazwa", cells.text(200), required=True, also=["firm", "company", "firma"]),
        Column("nip", "NIP", "NIP", cells.text(TYPED_LENGTH), also=["tax number"]),
        Column("lei", "LEI", "LEI", cells.text(TYPED_LENGTH), also=["kod LEI"]),
        Column("address", "Address", "Adres", cells.text(300)),
        Column("contact_email", "E-mail", "E-mail", cells.text(EMAIL_LENGTH), also=["email", "contact e-mail"]),
        Column("brokerage_house", "Brokerage house", "Dom maklerski", cells.yes_no, _YES_OR_NO),
        Column("own_software", "Own software", "Własne oprogramowanie", cells.yes_no, _YES_OR_NO),
    )

    def complete(self, values: Values, by: User, codes: base.Codes) -> None:
        values.update(bulk_members.well_formed(by=by, **values))

    def problems(self, by: User, rows: Sequence[Row]) -> Iterator[Problem]:
        for position, refusal in bulk_members.clashes([row.values for row in rows]):
            yield Problem.of(rows[position].number, refusal)

    def totals(self, rows: Sequence[Row]) -> list[Phrase]:
        houses = sum(1 for row in rows if row.values.get("brokerage_house"))
        return [Phrase("Brokerage houses among them: %(count)s", count=Decimal(houses))]

    def save(self, by: User, rows: Sequence[Row], reason: str) -> None:
        bulk_members.add_members(by=by, firms=[row.values for row in rows], reason=reason)
