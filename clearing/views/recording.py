"""The forms in which the clearing house records what has come in and gone out."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from clearing import labels, queries
from clearing.operations import collateral, fees
from clearing.queries.choices import account_choices, allowance_choices, member_choices, member_name
from exchange.members import roles
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money, Quantity, Unit
from exchange.trading import queries as trading
from exchange.web.api.fields import MAX_REASON_LENGTH
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.forms import Form, MoneyField, QuantityField, TextField
from exchange.web.navigation import Link
from exchange.web.pages import Fact, url

_PICK = ("", _("Choose…"))


def _direction() -> forms.ChoiceField:
    choices = [(cause, labels.CAUSES[cause]) for cause in ("deposit", "withdrawal")]
    return forms.ChoiceField(label=_("Type of entry"), choices=choices, initial="deposit", widget=forms.RadioSelect)


def _signed(data: dict[str, Any], name: str) -> int:
    return int(data[name] if data["direction"] == "deposit" else -data[name])


def _member_fact(code: str) -> Fact:
    return _("Member"), f"{member_name(code)} ({code})"


class PaymentForm(Form):
    member = forms.ChoiceField(label=_("Member"))
    amount_grosze = MoneyField(label=_("Amount"))
    note = TextField(
        label=_("Note"),
        help_text=_("Such as the reference of the transfer. The member sees it."),
        max_length=MAX_REASON_LENGTH,
        required=False,
    )

    def prepare(self) -> None:
        self.offer("member", [_PICK, *member_choices()])


class CollateralForm(PaymentForm):
    direction = _direction()
    field_order = ["member", "direction"]


class _Recording(CommandPage):
    roles = roles.CLEARING
    submit = _("Record the entry")

    def back(self) -> Link:
        return Link(_("Clearing house"), url("clearing"))


class RecordCollateral(_Recording):
    title = _("Record collateral")
    form_class = CollateralForm
    lead = _("The member's limit changes at once.")

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        cover = queries.member_cover(data["member"])
        amount_grosze = _signed(data, "amount_grosze")
        if amount_grosze < 0:
            collateral.require_withdrawable(by=self.user, member=cover.member, amount_grosze=-amount_grosze)
        warning = _("An entry cannot be deleted, only reversed by another.")
        limit_after_grosze = cover.limit_grosze + amount_grosze
        if amount_grosze < 0 and limit_after_grosze < 0:
            warning = _(
                "The member's positions allow this, but the margin set by the last clearing run still stands. "
                "Until the next run the member will be under a margin call, and may lose its buy orders."
            )
        elif amount_grosze < 0 and limit_after_grosze < cover.required_grosze:
            warning = _("This leaves the member's buy orders without cover. The newest will be removed.")
        amounts = [
            (labels.CAUSES[data["direction"]], data["amount_grosze"]),
            (_("Cash now"), cover.cash_grosze),
            (_("Cash afterwards"), cover.cash_grosze + amount_grosze),
            (_("Required cover"), cover.required_grosze),
        ]
        return Confirmation(warning, [_member_fact(cover.member), *labels.as_facts(amounts), (_("Note"), data["note"])])

    def perform(self, data: dict[str, Any]) -> Done:
        member, amount_grosze = data["member"], _signed(data, "amount_grosze")
        after = collateral.record_collateral(
            by=self.user, member=member, amount_grosze=amount_grosze, note=data["note"]
        )
        message = Phrase("Recorded. %(member)s now has %(held)s.", member=member, held=Money(after.cash_grosze))
        return Done(message, url("cash-ledger", member=member))


class RecordFeePayment(_Recording):
    title = _("Record a payment of fees")
    form_class = PaymentForm
    lead = _("A transfer for fees and VAT. It does not change the member's cash or limit.")

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        owed_grosze = queries.member_cover(data["member"]).dues_grosze
        fees.require_owed(data["amount_grosze"], owed_grosze)
        amounts = [
            (_("Fees and VAT owed"), owed_grosze),
            (labels.CAUSES["fee_payment"], data["amount_grosze"]),
            (_("Left to pay"), owed_grosze - data["amount_grosze"]),
        ]
        return Confirmation(
            _("A payment cannot be deleted."), [_member_fact(data["member"]), *labels.as_facts(amounts)]
        )

    def perform(self, data: dict[str, Any]) -> Done:
        after = fees.record_fee_payment(by=self.user, **data)
        message = Phrase("Recorded. %(member)s now owes %(owed)s.", member=after.member, owed=Money(after.dues_grosze))
        return Done(message, url("cash-ledger", member=after.member))


class AllowanceForm(Form):
    account = forms.ChoiceField(label=_("Account"))
    instrument = forms.ChoiceField(label=_("Instrument"))
    direction = _direction()
    quantity = QuantityField(label=_("Quantity"), unit=Unit.ALLOWANCE)
    note = PaymentForm.base_fields["note"]

    def prepare(self) -> None:
        self.offer("account", [_PICK, *account_choices()])
        self.offer("instrument", allowance_choices())


class RecordAllowances(_Recording):
    title = _("Record allowances")
    form_class = AllowanceForm
    lead = _("A transfer from or to the member's account in the Union Registry.")

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        account, instrument, quantity = data["account"], data["instrument"], _signed(data, "quantity")
        if quantity < 0:
            collateral.require_releasable(by=self.user, account=account, instrument=instrument, quantity=-quantity)
        stock = trading.stock_cover(account).get(instrument)
        warning = _("An entry cannot be deleted, only reversed by another.")
        if stock and quantity < 0 and stock.available + quantity < 0:
            warning = _("This leaves the account's sell orders without cover. The newest will be removed.")
        facts: list[Fact] = [
            (_("Account"), account),
            (_("Instrument"), instrument),
            (labels.CAUSES[data["direction"]], Quantity(data["quantity"], Unit.ALLOWANCE)),
            (_("Holdings afterwards"), Quantity((stock.held if stock else 0) + quantity, Unit.ALLOWANCE)),
            (_("Note"), data["note"]),
        ]
        return Confirmation(warning, facts)

    def perform(self, data: dict[str, Any]) -> Done:
        terms = {name: data[name] for name in ("account", "instrument", "note")}
        held = collateral.record_allowances(by=self.user, quantity=_signed(data, "quantity"), **terms)
        figures = {"member": data["account"], "held": Quantity(held, Unit.ALLOWANCE)}
        return Done(Phrase("Recorded. %(member)s now has %(held)s.", **figures), url("allowances"))
