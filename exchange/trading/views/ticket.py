"""The order ticket."""

from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.members import language
from exchange.members.roles import BROKERS
from exchange.rules.calendar import day_of, moment
from exchange.rules.orders import Direction, Status, Trigger, Validity, Watch
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money, Quantity, Unit, value_grosze
from exchange.trading import labels
from exchange.trading.models import Order
from exchange.trading.models.regulatory_fields import REGULATORY_FIELD_LENGTH
from exchange.trading.operations import orders
from exchange.trading.queries import members, regulatory_fields
from exchange.trading.views import caution
from exchange.trading.views.market import MarketView
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.navigation import Link

# What stays in the ticket after an order has been sent.
_KEPT = ("side", "price", "validity", "account", "until_day", "until_time")


class TicketForm(forms.Form):
    side = django_forms.ChoiceField(label=_("Side"), choices=labels.SIDES, widget=django_forms.RadioSelect)
    quantity = forms.QuantityField(label=_("Quantity"))
    price = forms.PriceField(label=_("Price limit"), required=False)
    validity = django_forms.ChoiceField(label=_("Validity"), choices=labels.VALIDITIES)
    until_day = forms.DayField(label=_("Last day"), required=False)
    until_time = django_forms.TimeField(
        label=_("Ends at"), required=False, widget=django_forms.TimeInput({"type": "time"})
    )
    account = django_forms.ChoiceField(label=_("Account"))
    local = django_forms.BooleanField(label=_("Keep as a local order"), required=False)
    stop = django_forms.BooleanField(label=_("Wait for a trigger (stop)"), required=False)
    trigger_instrument = django_forms.ChoiceField(label=_("In"), required=False)
    trigger_on = django_forms.ChoiceField(label=_("On"), choices=labels.WATCHES, required=False)
    trigger_when = django_forms.ChoiceField(label=_("Priced"), choices=labels.DIRECTIONS, required=False)
    trigger_price = forms.PriceField(label=_("Trigger price"), required=False)

    def prepare(self) -> None:
        market: MarketView = self.page.market
        instrument = market.quote.instrument
        today = day_of(market.now)
        self.fields["quantity"] = forms.QuantityField(label=_("Quantity"), unit=market.unit)
        suffix = language.price_unit_name(market.unit)
        self.fields["price"] = forms.PriceField(label=_("Price limit"), required=False, suffix=suffix)
        accounts = members.open_accounts(self.page.user.member_code)
        self.offer("account", [(code, f"{code} {name}".strip()) for code, name in accounts.items()])
        listed = market.reference.instruments.values()
        peers = [peer.code for peer in listed if peer.market == instrument.market and peer.is_quoted(today)]
        self.offer("trigger_instrument", zip(peers, peers, strict=True))
        if instrument.rules.regulated:
            for name, default in regulatory_fields.defaults_of(self.page.user).items():
                label = labels.REGULATORY_FIELDS[name]
                self.fields[name] = forms.TextField(label=label, max_length=REGULATORY_FIELD_LENGTH, required=False)
                self.fields[name].widget.attrs["placeholder"] = default

    def regulatory_fields(self) -> list[django_forms.BoundField]:
        return [self[name] for name in regulatory_fields.FIELDS if name in self.fields]

    def has_regulatory_fields(self) -> bool:
        return any(field.value() for field in self.regulatory_fields())

    def clean(self) -> None:
        data = self.cleaned_data
        needed = ["trigger_instrument", "trigger_on", "trigger_when", "trigger_price"] if data.get("stop") else []
        needed += {"gtd": ["until_day"], "timed": ["until_time"]}.get(data.get("validity", ""), [])
        for name in needed:
            if not data.get(name) and name not in self.errors:
                self.add_error(name, self.fields[name].error_messages["required"])


class Ticket(CommandPage):
    roles = BROKERS
    form_class = TicketForm
    form_template = "trading/ticket.html"
    template_name = "trading/ticket_page.html"
    title = _("New order")
    submit = _("Send the order")
    field_names = {"until": "until_time", "trigger": "stop"}

    @cached_property
    def market(self) -> MarketView:
        return MarketView(self.kwargs["code"])

    def back(self) -> Link:
        return Link(self.kwargs["code"], reverse("trade", args=[self.kwargs["code"]]))

    def context(self) -> dict[str, Any]:
        return {"market": self.market}

    def initial(self) -> dict[str, Any]:
        defaults = {
            "side": "buy",
            "account": self.user.member_code,
            "validity": Validity.DAY if Validity.DAY in self.market.validities() else Validity.GTE,
            "trigger_instrument": self.market.code,
        }
        return defaults | {name: value for name in _KEPT if (value := self.request.POST.get(name))}

    def confirmation(self, data: dict[str, Any]) -> Confirmation | None:
        unit = self.market.unit
        price = data["price"]
        warning = None if data["local"] else caution.warning(self.market.quote.instrument, data["quantity"], price)
        facts = [
            (gettext("Side"), columns.side_html(data["side"])),
            (gettext("Quantity"), Quantity(data["quantity"], unit)),
            (gettext("Price limit"), price and Money(price)),
            (gettext("Value"), price and Money(value_grosze(unit, price, data["quantity"]))),
        ]
        return Confirmation(warning, facts) if warning else None

    def perform(self, data: dict[str, Any]) -> Done:
        validity = Validity(data["validity"])
        until = None
        trigger = None
        if validity is Validity.GTD:
            until = data["until_day"]
            self.field_names = self.field_names | {"until": "until_day"}
        elif validity is Validity.TIMED:
            until = moment(day_of(self.market.now), data["until_time"])
        if data["stop"]:
            watched = data["trigger_instrument"], Watch(data["trigger_on"]), Direction(data["trigger_when"])
            trigger = Trigger(*watched, data["trigger_price"])
        order = orders.place_order(
            by=self.user,
            instrument=self.market.code,
            account=data["account"],
            side=data["side"],
            quantity=data["quantity"],
            price_grosze=data["price"],
            validity=validity,
            until=until,
            local=data["local"],
            trigger=trigger,
            stated={name: data[name] for name in regulatory_fields.FIELDS if data.get(name)},
        )
        return Done(outcome(order, self.market.unit))


def outcome(order: Order, unit: Unit) -> Phrase:
    """The message that gives an order's status after a command."""
    filled, left = Quantity(order.filled, unit), Quantity(order.remaining, unit)
    match order.status:
        case Status.OPEN:
            return Phrase("Order %(id)s is in the book with %(left)s.", id=order.id, left=left)
        case Status.LOCAL:
            return Phrase("Order %(id)s is local, off the market.", id=order.id)
        case Status.WAITING:
            return Phrase("Order %(id)s waits for its trigger.", id=order.id)
        case Status.FILLED:
            return Phrase("Order %(id)s is filled.", id=order.id)
    reason = labels.reason(order.reason)
    return Phrase(
        "Order %(id)s has ended with %(filled)s filled. %(reason)s", id=order.id, filled=filled, reason=reason
    )
