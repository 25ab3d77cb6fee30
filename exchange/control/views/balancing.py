"""The session operator's page for a balancing, and the members that it may consult."""

from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.control import queries
from exchange.control.models import ConsultedMember
from exchange.control.operations import balancing
from exchange.control.views import common
from exchange.control.views.common import permitted
from exchange.control.views.instruments import AboutInstrument
from exchange.members import language
from exchange.members.roles import ANYONE, BOARD, OPERATOR, OVERSIGHT
from exchange.rules.auction import Outcome
from exchange.rules.markets import RTPM
from exchange.rules.orders import Side
from exchange.rules.units import Quantity, Unit
from exchange.sequencer import clock
from exchange.trading.queries import indicative, levels
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, url
from exchange.web.tables import ListPage, Table

USUAL_EXTENSION = timedelta(minutes=5)
_MEMBER = [columns.code(_("Member"), "member_id", key="member"), columns.text(_("Name"), "member.name")]


class AboutBalancing(AboutInstrument):
    @cached_property
    def outcome(self) -> Outcome | None:
        return indicative(self.instrument.code) if self.quote.balancing_until else None

    def indicative_price(self) -> str:
        """One price, or the two between which a draw would decide."""
        prices = sorted({self.outcome.low_grosze, self.outcome.high_grosze}) if self.outcome else []
        return " / ".join(map(language.money, prices))


class Balancing(AboutBalancing):
    roles = OVERSIGHT
    live = "staff"
    template_name = "control/balancing.html"

    def get_title(self) -> str:
        return gettext("Balancing of %(code)s") % {"code": self.instrument.code}

    def back(self) -> Link:
        return Link(_("Control room"), url("control-room"))

    @cached_property
    def may_end(self) -> bool:
        return self.quote.balancing_until is not None and self.quote.balancing_until <= clock.now()

    def actions(self) -> Sequence[Action]:
        code = self.instrument.code
        offers = [(OPERATOR, Action(_("Extend"), url("extend-balancing", code)))] if self.quote.balancing_until else []
        if self.may_end and not self.quote.suspended:
            offers.append((OPERATOR, Action(_("Approve the price"), url("approve-balancing", code), tone="primary")))
        return permitted(self, *offers)

    def context(self) -> dict[str, Any]:
        code = self.instrument.code
        band = self.quote.dynamic_band
        outcome = self.outcome
        shown = [
            columns.price(_("Price"), "price_grosze"),
            columns.quantity(_("Quantity"), "quantity", unit=Unit(self.instrument.unit)),
            columns.number(_("Number of orders"), "orders"),
        ]
        sides = {Side.BUY: _("Buy orders"), Side.SELL: _("Sell orders")}
        return {
            "quote": self.quote,
            "outcome": outcome,
            "price": self.indicative_price(),
            "may_end": self.may_end,
            "outside": bool(band and outcome and not (outcome.low_grosze in band and outcome.high_grosze in band)),
            "book": [Table(shown, levels(code, side), title, side, exportable=False) for side, title in sides.items()],
            "consulted": Table(
                [*_MEMBER, columns.text(_("E-mail"), "member.contact_email")],
                list(queries.consulted_members().order_by("member")),
                _("Members consulted in a balancing"),
                "consulted",
                empty=_("The board has named nobody."),
                exportable=False,
            ),
        }


class BalancingCommand(AboutBalancing, CommandPage):
    roles = OPERATOR

    def facts(self) -> Sequence[Fact]:
        return [
            (_("Instrument"), self.instrument.code),
            (_("Indicative price"), self.indicative_price()),
            (_("Volume"), self.outcome and Quantity(self.outcome.volume, Unit(self.instrument.unit))),
            *self.prices(),
        ]


class ApprovalForm(forms.Form):
    price_grosze = forms.PriceField(
        label=_("Price that you approve"), help_text=_("If the indicative price has moved since, nothing executes.")
    )
    reason = forms.ReasonField(help_text=_("Name the members that you consulted, if any."))


class Approve(BalancingCommand):
    title = _("Approve the price")
    form_class = ApprovalForm
    submit = _("Approve and execute")
    lead = _(
        "The orders execute at once, though the price is outside the dynamic band, and continuous trading resumes."
    )

    def initial(self) -> dict[str, Any]:
        return {"price_grosze": self.outcome and self.outcome.low_grosze}

    def perform(self, data: dict[str, Any]) -> Done:
        balancing.approve_balancing(by=self.user, code=self.kwargs["code"], **data)
        return Done(_("The balancing has executed."), url("control-room"))


class LongerBalancingForm(forms.Form):
    until = forms.MomentField(label=_("New earliest end"))
    reason = forms.ReasonField()


class Extend(BalancingCommand):
    title = _("Extend the balancing")
    form_class = LongerBalancingForm
    submit = _("Extend")

    def initial(self) -> dict[str, Any]:
        now = clock.now()
        return {"until": max(self.quote.balancing_until or now, now) + USUAL_EXTENSION}

    def perform(self, data: dict[str, Any]) -> Done:
        balancing.extend_balancing(by=self.user, code=self.kwargs["code"], **data)
        return Done(_("The balancing is extended."), url("balancing", self.kwargs["code"]))


class Consulted(ListPage):
    roles = ANYONE
    title = _("Members consulted in a balancing")
    ordering = ("member_id",)
    lead = _("The session operator may consult them before it approves a futures price outside the dynamic band.")
    columns = [*_MEMBER, columns.day(_("On the list since"), "since")]
    empty = _("The board has named nobody.")

    def rows(self) -> QuerySet[ConsultedMember]:
        return queries.consulted_members()

    def actions(self) -> Sequence[Action]:
        return permitted(self, (BOARD, Action(_("Change the list"), url("set-consulted-members"))))


class ConsultedForm(forms.Form):
    members = django_forms.MultipleChoiceField(
        label=_("Members admitted to RTPM"), widget=django_forms.CheckboxSelectMultiple, required=False
    )
    reason = common.PublicReasonField()

    def prepare(self) -> None:
        self.offer("members", [(member.code, member.name) for member in queries.members_admitted_to(RTPM)])


class SetConsulted(CommandPage):
    roles = BOARD
    title = _("Members consulted in a balancing")
    form_class = ConsultedForm
    submit = _("Publish")

    def initial(self) -> dict[str, Any]:
        return {"members": [consulted.member_id for consulted in queries.consulted_members()]}

    def perform(self, data: dict[str, Any]) -> Done:
        balancing.set_consulted_members(by=self.user, **data)
        return Done(_("The list is published."), url("consulted-members"))
