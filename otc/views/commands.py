"""Proposing, changing, confirming, rejecting and withdrawing."""

from typing import Any

from django.forms import ChoiceField, HiddenInput, IntegerField, RadioSelect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.members.models import CODE_LENGTH
from exchange.rules.markets import OTC
from exchange.rules.orders import Side
from exchange.rules.refusal import Phrase
from exchange.sequencer import clock
from exchange.supervision.queries.flags import latest_index
from exchange.trading.labels import SIDES
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.navigation import Link
from exchange.web.pages import Fact, go_to
from otc import labels, queries, rules
from otc.models import NAMED_AS_LENGTH, Deal
from otc.operations import deals
from otc.views import common
from otc.views.common import OfDeal, deal_url

_RECENT_DEALS = 200


class AccountForm(forms.Form):
    """Asks for the account only where the member has more than one."""

    def prepare(self) -> None:
        self.offer("instrument", forms.code_choices(common.quoted_units()))
        accounts = common.account_choices(self.page.user.member_code)
        self.offer("account", accounts)
        if len(accounts) < 2:
            del self.fields["account"]


def code_field(label: Any, help_text: Any) -> forms.TextField:
    field = forms.TextField(label=label, max_length=NAMED_AS_LENGTH, help_text=help_text)
    field.widget.attrs |= {"autocomplete": "off", "autocapitalize": "characters", "list": "known-codes"}
    return field


class ProposalForm(AccountForm):
    side = ChoiceField(
        label=_("Side"),
        widget=RadioSelect,
        choices=[(side.value, SIDES[side]) for side in (Side.SELL, Side.BUY)],
    )
    instrument = ChoiceField(label=_("Instrument"), initial="PMOZE_A")
    account = ChoiceField(label=_("Account"))
    quantity = forms.QuantityField(label=_("Quantity"), follows="instrument", units=common.quoted_units)
    price_grosze = forms.PriceField(label=_("Price"), help_text=_("Per MWh, or per toe in efficiency rights."))
    cleared = forms.either(
        _("Kind of deal"),
        _("Cleared (TPR): the cash goes through the clearing house"),
        _("Uncleared (TPNR): only the rights move"),
        initial="yes",
    )
    counterparty = code_field(
        _("Counterparty"), _("Its OTC code for a cleared deal, its member code for an uncleared one.")
    )


class Propose(CommandPage):
    roles = roles.BROKERS
    title = _("Propose a deal")
    submit = _("Send the proposal")
    form_class = ProposalForm
    template_name = "otc/propose.html"

    def back(self) -> Link:
        return Link(_("OTC deals"), reverse("otc"))

    def context(self) -> dict[str, Any]:
        member = self.user.member_code
        now = clock.now()
        hours = Reference().calendar.next_session(OTC, now)
        proposals = queries.recent_counterparty_codes(member, among=_RECENT_DEALS)
        known = {deal.named_as: labels.party(deal, deal.counterparty, seen_by=member) for deal in proposals}
        return {"hours": hours, "is_open": now in hours, "known": sorted(known.items())}

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        instrument = rules.dealt_instrument(Reference(), data["instrument"], clock.today())
        deal = Deal(instrument=instrument, **{name: data[name] for name in ("quantity", "price_grosze", "cleared")})
        latest = latest_index(instrument.code)
        facts: list[Fact] = [
            (_("Side"), columns.side_word(data["side"])),
            *common.term_facts(deal),
            (_("Latest session index"), latest and labels.price(latest.grosze, deal.unit)),
            (_("Kind of deal"), labels.kind(deal)),
            (_("Counterparty"), data["counterparty"]),
            (_("Account"), data.get("account")),
        ]
        return Confirmation(labels.withdrawal_rule(deal), facts)

    def perform(self, data: dict[str, Any]) -> Done:
        deal = deals.propose_deal(by=self.user, **data)
        return Done(_("The proposal has been sent to the counterparty."), deal_url(deal))


class OnDeal(OfDeal, CommandPage):
    roles = roles.BROKERS

    def back(self) -> Link:
        return Link(self.deal_title(), deal_url(self.deal))

    def facts(self) -> list[Fact]:
        member = self.user.member_code
        return [
            (_("Side"), columns.side_word(self.deal.side_of(member))),
            (_("Counterparty"), labels.party(self.deal, self.deal.other_than(member), seen_by=member)),
            *common.term_facts(self.deal),
        ]


class ChangeForm(forms.Form):
    quantity = forms.QuantityField(label=_("Quantity"))
    price_grosze = forms.PriceField(label=_("Price"))

    def prepare(self) -> None:
        field = self.fields["quantity"]
        assert isinstance(field, forms.QuantityField)
        field.unit = self.page.deal.unit


class Change(OnDeal):
    title = _("Change the terms")
    submit = _("Send the new terms")
    form_class = ChangeForm
    lead = _("Deals are accepted in order. Anything but a lower quantity moves this one to the end.")

    def initial(self) -> dict[str, Any]:
        return {"quantity": self.deal.quantity, "price_grosze": self.deal.price_grosze}

    def perform(self, data: dict[str, Any]) -> Done:
        deal = deals.change_deal(by=self.user, deal_id=self.deal.id, **data)
        return Done(Phrase("The proposal stands at version %(version)s.", version=deal.version), deal_url(deal))


class ConfirmForm(forms.Form):
    version = IntegerField(widget=HiddenInput, min_value=1, max_value=2**31)
    account = forms.TextField(widget=HiddenInput, max_length=CODE_LENGTH, required=False)


class Confirm(OnDeal):
    """Has no page of its own: the form is in `otc/offer.html`, under the terms that it confirms."""

    form_class = ConfirmForm

    def show(self, form: forms.Form, confirmation: Confirmation | None = None) -> Any:
        return go_to(self.request, deal_url(self.deal))

    def perform(self, data: dict[str, Any]) -> Done:
        deal = deals.confirm_deal(by=self.user, deal_id=self.deal.id, **data)
        terms = labels.terms(deal, self.user.member_code)
        return Done(Phrase("You have confirmed. %(terms)s", terms=terms), deal_url(deal))


class Reject(OnDeal):
    title = _("Reject the proposal")
    submit = _("Reject")
    tone = "danger"

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        return Confirmation(_("The deal ends, and the other party is told."), self.facts())

    def perform(self, data: dict[str, Any]) -> Done:
        deal = deals.reject_deal(by=self.user, deal_id=self.deal.id)
        return Done(Phrase("OTC deal %(id)s is rejected", id=deal.id))


class Withdraw(OnDeal):
    title = _("Withdraw from the deal")
    submit = _("Withdraw")
    tone = "danger"

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        deal = self.deal
        agreed = deal.withdrawal_asked_by_id == deal.other_than(self.user.member_code)
        if deal.status == Deal.Status.CONFIRMED and not (deal.cleared or agreed):
            return Confirmation(labels.withdrawal_rule(deal), self.facts())
        return Confirmation(_("The deal ends, and the other party is told."), self.facts())

    def perform(self, data: dict[str, Any]) -> Done:
        deal = deals.withdraw_deal(by=self.user, deal_id=self.deal.id)
        if deal.is_open:
            return Done(_("The other party has been asked to agree. Until it does, the deal stands."))
        return Done(Phrase("OTC deal %(id)s is withdrawn", id=deal.id))
