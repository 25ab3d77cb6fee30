"""The registrar's opening page, and certificates."""

from dataclasses import asdict
from functools import cached_property
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.forms import ChoiceField, TypedChoiceField
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.members import language, roles
from exchange.rules.refusal import Phrase
from exchange.rules.units import Quantity, Unit
from exchange.sequencer import clock
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact
from exchange.web.tables import DetailPage, ListPage, Table
from registry import labels, queries
from registry.access import STAFF
from registry.models import Certificate
from registry.models.ledger import NUMBER_LENGTH
from registry.operations import certificates
from registry.views import blocks, holdings
from registry.views.filters import RightsFilter

_LATEST = 8
_CHOOSE = ("", _("Choose…"))
COLUMNS = [
    columns.text(_("Certificate"), "number", link=lambda certificate: labels.certificate_url(certificate.id)),
    columns.code(_("Instrument"), "instrument_id", key="instrument"),
    columns.code(_("Recorded for"), "account_id", key="account", wide=True),
    columns.quantity(_("Quantity"), "quantity", unit="instrument.unit"),
    columns.day(_("Date of issue"), "issued_on", wide=True),
    columns.instant(_("Time of recording"), "recorded_at", wide=True),
]


def _record_action(role: str) -> list[Action]:
    action = Action(_("Record a certificate"), reverse("certificate-new"), tone="primary")
    return [action] if role in roles.REGISTRAR else []


class RegisterToday(DetailPage):
    roles = roles.REGISTRAR
    title = _("The register today")
    live = "staff"
    template_name = "registry/today.html"

    def actions(self) -> list[Action]:
        return [*_record_action(self.user.role), Action(_("Find holdings"), reverse("holdings"))]

    def tables(self) -> list[Table]:
        return [
            Table(
                blocks.WAITING_COLUMNS,
                queries.waiting_blocks(self.user),
                title=_("Blocks awaiting the decision of URE"),
                name="blocks",
                ordering=("pk",),
                page_size=15,
                empty=_("No block is waiting."),
                row_actions=lambda block: blocks.decision_actions(self.user.role, block),
            ),
            Table(
                COLUMNS,
                queries.latest_certificates(_LATEST),
                title=_("Latest certificates"),
                name="certificates",
                empty=Certificates.empty,
                exportable=False,
            ),
        ]


class Certificates(ListPage):
    roles = STAFF
    title = _("Certificates")
    live = "staff"
    columns = COLUMNS
    filter_form = RightsFilter
    lookups = {"certificate": "number__icontains", "account": "account__code__iexact"}
    empty = _("No certificate has been recorded yet.")

    def rows(self) -> QuerySet[Certificate]:
        return queries.certificates()

    def actions(self) -> list[Action]:
        return _record_action(self.user.role)


class CertificatePage(DetailPage):
    roles = STAFF
    live = "staff"
    template_name = "registry/certificate.html"

    @cached_property
    def certificate(self) -> Certificate:
        return queries.certificate_with_id(self.kwargs["id"])

    def get_title(self) -> str:
        return self.certificate.number

    def back(self) -> Link:
        return Link(Certificates.title, reverse("certificates"))

    def facts(self) -> list[Fact]:
        certificate = self.certificate
        more = [(_("Recorded for"), certificate.account_id), (_("Time of recording"), certificate.recorded_at)]
        return [*labels.certificate_facts(certificate)[1:], *more]

    def context(self) -> dict[str, Any]:
        quantities = queries.whereabouts(self.certificate)
        parts = [(label, quantities[pocket]) for pocket, label in labels.POCKETS.items()]
        return {"parts": [(_("Recorded"), self.certificate.quantity), *parts], "unit": self.certificate.instrument.unit}

    def tables(self) -> list[Table]:
        account = columns.code(_("Account"), "account_id", key="account")
        member = columns.text(_("Register member"), "account.member.name", key="member", wide=True)
        return [
            Table(
                [account, member, *holdings.QUANTITY_COLUMNS],
                queries.holdings_in(self.certificate),
                title=_("Present holders"),
                name="holders",
                ordering=("pk",),
                empty=_("The whole certificate has been redeemed."),
                row_actions=lambda holding: holdings.holding_actions(self.user.role, holding),
            ),
            Table(
                labels.movement_columns(account, member),
                queries.movements_in(self.certificate),
                title=_("History of holders"),
                name="history",
            ),
        ]


class CertificateForm(forms.Form):
    number = forms.TextField(label=_("Certificate number"), max_length=NUMBER_LENGTH)
    account = ChoiceField(label=_("Account"))
    issued_on = forms.DayField(label=_("Date of issue"))

    def prepare(self) -> None:
        accounts = queries.account_names_of(None, only_open=True)
        self.offer("account", [_CHOOSE, *labels.account_choices(accounts)])


class RenewableForm(CertificateForm):
    quantity = forms.QuantityField(label=_("Quantity"), unit=Unit.KWH)
    source = ChoiceField(label=_("Source of energy"), choices=[_CHOOSE, *Certificate.Source.choices])
    production_start = forms.DayField(label=_("First day of production"))
    production_end = forms.DayField(label=_("Last day of production"))


class EfficiencyForm(CertificateForm):
    quantity = forms.QuantityField(label=_("Quantity"), unit=Unit.MILLI_TOE)
    article = TypedChoiceField(
        label=_("Article of the act"),
        coerce=int,
        choices=[_CHOOSE, (20, "20 · PMEF_F"), (55, "55 · PMEF"), (57, _("57 · PMEF of the year of issue"))],
    )


class RecordRenewable(CommandPage):
    roles = roles.REGISTRAR
    title = _("Record a certificate")
    submit = _("Record the certificate")
    form_class: type[forms.Form] = RenewableForm
    kind: ClassVar[str] = Certificate.Kind.RENEWABLE

    def back(self) -> Link:
        return Link(Certificates.title, reverse("certificates"))

    def tabs(self) -> list[Link]:
        kinds = {
            Certificate.Kind.RENEWABLE: "certificate-new",
            Certificate.Kind.EFFICIENCY: "certificate-new-efficiency",
        }
        return [Link(kind.label, reverse(name), current=kind == self.kind) for kind, name in kinds.items()]

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        issued = certificates.Issued(kind=self.kind, **data)
        instrument = issued.instrument()
        certificates.require_new([issued])
        details = asdict(issued)
        account = queries.account_of(None, details.pop("account"))
        warning = Phrase("The rights can be traded at once, and a recording cannot be undone.")
        if issued.issued_on > clock.today():
            warning = Phrase("The date of issue is in the future, and a recording cannot be undone.")
        elif instrument.last_day and instrument.last_day < clock.today():
            warning = Phrase("This instrument is no longer quoted, and a recording cannot be undone.")
        return Confirmation(
            warning,
            [
                (_("Account"), f"{account.code} · {account.name or account.member.name}"),
                (_("Quantity"), Quantity(issued.quantity, instrument.unit)),
                (_("Number of rights"), language.number(issued.quantity)),
                *labels.certificate_facts(Certificate(instrument_id=instrument.code, **details)),
            ],
        )

    def perform(self, data: dict[str, Any]) -> Done:
        certificate = certificates.record_certificate(by=self.user, kind=self.kind, **data)
        message = Phrase(
            "Certificate %(number)s is recorded: %(quantity)s of %(instrument)s on account %(account)s.",
            number=certificate.number,
            quantity=Quantity(certificate.quantity, Unit(certificate.instrument.unit)),
            instrument=certificate.instrument_id,
            account=certificate.account_id,
        )
        # The registrar usually records several in a row, so return to an empty form.
        return Done(message, self.request.path)


class RecordEfficiency(RecordRenewable):
    form_class = EfficiencyForm
    kind = Certificate.Kind.EFFICIENCY
