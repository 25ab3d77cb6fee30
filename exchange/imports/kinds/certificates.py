from collections.abc import Iterator, Sequence

from django.utils.translation import gettext_lazy as _

from exchange.imports.files import cells
from exchange.imports.files.tables import Column, Problem, Row, Values
from exchange.imports.kinds import base
from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.members.models import User
from exchange.rules.refusal import Phrase, Refusal
from registry.models import Certificate
from registry.models.ledger import NUMBER_LENGTH
from registry.operations.certificates import Issued, record_certificates

_RENEWABLE = Certificate.Kind.RENEWABLE.value
_EFFICIENCY = Certificate.Kind.EFFICIENCY.value
_FOR_RENEWABLE = _("For a certificate of origin.")


class Certificates(base.Kind):
    code = "certificates"
    roles = roles.REGISTRAR
    result_page = "certificates"
    title = _("Certificates")
    lead = _("Record the regulator's certificates on their accounts. The rights can be traded at once.")
    columns = (
        Column(
            "number",
            "Certificate number",
            "Numer świadectwa",
            cells.text(NUMBER_LENGTH),
            required=True,
            also=["certificate", "numer", "nr świadectwa", "świadectwo"],
        ),
        Column("account", "Account", "Rachunek", base.code, required=True, also=["konto"]),
        base.quantity_column("quantity", "Quantity", required=True),
        base.UNIT,
        Column("issued_on", "Issued on", "Data wydania", cells.day, required=True, also=["issued", "issue date"]),
        base.choice_column(
            "kind",
            "Kind",
            "Rodzaj",
            dict(Certificate.Kind.choices),
            {"oze": _RENEWABLE, "zielone": _RENEWABLE, "efektywność": _EFFICIENCY, "białe": _EFFICIENCY},
            hint=_("If blank, a row with an article is for energy efficiency."),
            also=["type", "typ"],
        ),
        base.choice_column("source", "Source", "Źródło", dict(Certificate.Source.choices), hint=_FOR_RENEWABLE),
        Column(
            "production_start",
            "Production start",
            "Początek wytwarzania",
            cells.day,
            _FOR_RENEWABLE,
            also=["production from", "wytwarzanie od", "początek produkcji", "produkcja od"],
        ),
        Column(
            "production_end",
            "Production end",
            "Koniec wytwarzania",
            cells.day,
            _FOR_RENEWABLE,
            also=["production to", "wytwarzanie do", "koniec produkcji", "produkcja do"],
        ),
        base.choice_column(
            "article",
            "Article",
            "Artykuł",
            {article: str(article) for article in Certificate.ARTICLES},
            {form % article: article for article in Certificate.ARTICLES for form in ("art. %s", "%s.0", "%s.00")},
            hint=_("For an energy-efficiency certificate."),
        ),
        Column("instrument", "Instrument", "Instrument", base.code, _("Follows from the rest. Checked if given.")),
    )

    def complete(self, values: Values, by: User, codes: base.Codes) -> None:
        values["account"] = codes.account_code(values["account"])
        values.setdefault("kind", _EFFICIENCY if "article" in values else _RENEWABLE)
        instrument = _issued(values, 0).instrument()
        if values.get("instrument", instrument.code).upper() != instrument.code:
            raise Refusal("invalid", "Such a certificate gives %(code)s.", field="instrument", code=instrument.code)
        values["instrument"] = instrument.code
        base.resolve_quantity(values, "quantity", instrument.unit)

    def problems(self, by: User, rows: Sequence[Row]) -> Iterator[Problem]:
        yield from base.repeats(rows, "number")
        recorded = Certificate.objects.filter(number__in=[row.values["number"] for row in rows])
        recorded_numbers = set(recorded.values_list("number", flat=True))
        reference = Reference()
        for row in rows:
            number, account = row.values["number"], row.values["account"]
            try:
                if number in recorded_numbers:
                    raise Refusal(
                        "duplicate", "Certificate %(number)s is already recorded.", field="number", number=number
                    )
                reference.open_account(account)
            except Refusal as refusal:
                yield Problem.of(row.number, refusal)

    def totals(self, rows: Sequence[Row]) -> list[Phrase]:
        return [
            Phrase("%(instrument)s: %(quantity)s in all", instrument=instrument, quantity=quantity)
            for instrument, quantity in base.quantities_by_instrument(rows)
        ]

    def save(self, by: User, rows: Sequence[Row], reason: str) -> None:
        record_certificates(by=by, issued=[_issued(row.values, row.values["quantity"].units) for row in rows])


def _issued(values: Values, units: int) -> Issued:
    details = {key: value for key, value in values.items() if key not in ("quantity", "unit", "instrument")}
    return Issued(quantity=units, **details)
