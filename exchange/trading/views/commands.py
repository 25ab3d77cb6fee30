"""Changing orders that exist, from the trading screen or from an order's own page."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, ClassVar

from django.http import HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_htmx.http import trigger_client_event

from exchange.members import language
from exchange.members.roles import BROKERS
from exchange.rules.orders import Status
from exchange.rules.refusal import Phrase
from exchange.rules.units import Quantity, Unit
from exchange.trading import queries
from exchange.trading.models import Order
from exchange.trading.operations import orders
from exchange.trading.views import caution
from exchange.trading.views.ticket import outcome
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.pages import Fact, is_htmx


class OrderCommand(CommandPage):
    roles = BROKERS

    @cached_property
    def order(self) -> Order:
        return queries.order_of(self.user.member_code, self.kwargs["id"])

    @property
    def unit(self) -> Unit:
        return Unit(self.order.instrument.unit)

    def get_title(self) -> str:
        return gettext("Order %(id)s") % {"id": self.order.id}

    def facts(self) -> Sequence[Fact]:
        return [
            (gettext("Instrument"), self.order.instrument_id),
            (gettext("Side"), columns.side_html(self.order.side)),
            (gettext("Filled so far"), Quantity(self.order.filled, self.unit)),
        ]

    def context(self) -> dict[str, Any]:
        return {"order": self.order}


class ChangeForm(forms.Form):
    def prepare(self) -> None:
        unit = self.page.unit
        self.fields["quantity"] = forms.QuantityField(label=_("Total quantity"), unit=unit)
        self.fields["price"] = forms.PriceField(
            label=_("Price limit"), required=False, suffix=language.price_unit_name(unit)
        )
        # The ticket on the same screen has fields of these names, and their HTML ids must differ.
        self.auto_id = "change_%s"


class Change(OrderCommand):
    form_class = ChangeForm
    form_template = "trading/change.html"
    lead = _("Only a lower quantity at the same price keeps the order's place in the queue.")

    def initial(self) -> dict[str, Any]:
        return {"quantity": self.order.quantity, "price": self.order.price_grosze}

    def confirmation(self, data: dict[str, Any]) -> Confirmation | None:
        order = self.order
        if order.status == Status.LOCAL or (data["price"] == order.price_grosze and data["quantity"] <= order.quantity):
            return None
        warning = caution.warning(order.instrument, data["quantity"], data["price"])
        return Confirmation(warning) if warning else None

    def perform(self, data: dict[str, Any]) -> Done:
        changed = orders.modify_order(
            by=self.user, order_id=self.order.id, quantity=data["quantity"], price_grosze=data["price"]
        )
        return Done(outcome(changed, self.unit))


class OneClick(OrderCommand):
    operation: ClassVar[Callable[..., Order]]

    def perform(self, data: dict[str, Any]) -> Done:
        return Done(outcome(type(self).operation(by=self.user, order_id=self.order.id), self.unit))

    def show(self, form: forms.Form, confirmation: Confirmation | None = None) -> HttpResponse:
        if not is_htmx(self.request):
            return super().show(form, confirmation)
        # A button in a table row has no form to show a refusal in, so the page's script gets it as an event.
        response = HttpResponse()
        if problems := form.non_field_errors():
            trigger_client_event(response, "kurs:refused", {"message": " ".join(map(str, problems))})
        return response


class Cancel(OneClick):
    operation = orders.cancel_order
    submit = _("Cancel the order")
    tone = "danger"


class Suspend(OneClick):
    operation = orders.suspend_order
    submit = _("Make local")


class Activate(OneClick):
    operation = orders.activate_order
    submit = _("Activate")


class KillSwitch(CommandPage):
    roles = BROKERS
    title = _("Kill switch")
    submit = _("Take all orders off the market")
    tone = "danger"

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        return Confirmation(
            _("All your firm's open orders become local and its stop orders are cancelled, on every market.")
        )

    def perform(self, data: dict[str, Any]) -> Done:
        return Done(Phrase("Orders taken off the market: %(count)s.", count=orders.pull_kill_switch(by=self.user)))
