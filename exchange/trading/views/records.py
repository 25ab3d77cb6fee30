"""A member's orders and trades, as lists and one by one."""

from collections.abc import Sequence
from datetime import datetime
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.members import language
from exchange.members.roles import BROKERS
from exchange.rules.calendar import day_of
from exchange.rules.events import SESSION_KINDS, Change
from exchange.rules.orders import Status
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money, Quantity, Unit
from exchange.sequencer import clock
from exchange.trading import labels, queries
from exchange.trading.models import Order, Trade
from exchange.trading.queries.order_events import TimelineItem, events_of
from exchange.web import columns, forms
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact
from exchange.web.tables import DetailPage, ListPage

_UNIT = "instrument.unit"


class RecordFilter(forms.FilterForm):
    instrument = django_forms.ChoiceField(label=_("Instrument"))
    since = forms.DayField(label=_("From"))
    until = forms.DayField(label=_("To"))

    def prepare(self) -> None:
        self.offer("instrument", [(code, code) for code in queries.instrument_codes()])


class OrderFilter(RecordFilter):
    side = django_forms.ChoiceField(label=_("Side"), choices=labels.SIDES)
    status = django_forms.ChoiceField(label=_("Status"), choices=labels.STATUSES)


def _order_url(order_id: int | None) -> str | None:
    return reverse("order", args=[order_id]) if order_id else None


class Orders(ListPage):
    roles = BROKERS
    title = _("Orders")
    live = "member"
    empty = _("Your firm has placed no orders yet. They are entered on the trading screen.")
    filter_form = OrderFilter
    lookups = {"since": "placed_at__date__gte", "until": "placed_at__date__lte"}
    columns = [
        columns.code(_("No."), "id", link=lambda order: _order_url(order.id)),
        columns.instant(_("Placed"), "placed_at", seconds=True),
        columns.code(_("Instrument"), "instrument_id", key="instrument"),
        columns.side(_("Side"), "side"),
        columns.quantity(_("Quantity"), "quantity", unit=_UNIT),
        columns.quantity(_("Filled so far"), "filled", unit=_UNIT),
        columns.price(_("Price limit"), "price_grosze"),
        columns.text(_("Validity"), lambda order: labels.VALIDITIES[order.validity], wide=True),
        columns.code(_("Account"), "account_id", key="account", wide=True),
        columns.badge(_("Status"), "status", labels=labels.STATUSES, tones=labels.STATUS_TONES),
        columns.text(_("Reason"), lambda order: labels.reason(order.reason), export_only=True),
        columns.text(_("Broker"), "broker.name", export_only=True),
    ]

    def rows(self) -> QuerySet[Order]:
        return queries.orders_of(self.user.member_code).select_related("instrument", "broker")


class OrderPage(DetailPage):
    roles = BROKERS
    live = "member"
    template_name = "trading/order.html"

    @cached_property
    def order(self) -> Order:
        return queries.order_of(self.user.member_code, self.kwargs["id"])

    def get_title(self) -> str:
        return gettext("Order %(id)s") % {"id": self.order.id}

    def back(self) -> Link:
        return Link(_("Orders"), reverse("orders"))

    def actions(self) -> Sequence[Action]:
        order = self.order

        def url(name: str) -> str:
            return reverse(f"order-{name}", args=[order.id])

        offered = [
            (order.is_live and not order.close_out, Action(_("Modify"), url("change"))),
            (order.status == Status.OPEN, Action(_("Make local"), url("suspend"), post=True)),
            (order.status == Status.LOCAL, Action(_("Activate"), url("activate"), post=True, tone="primary")),
            (order.is_live, Action(_("Cancel the order"), url("cancel"), post=True, tone="danger")),
        ]
        return [action for shown, action in offered if shown]

    def facts(self) -> Sequence[Fact]:
        order = self.order
        unit = Unit(order.instrument.unit)
        return [
            (_("Status"), columns.badge_html(labels.STATUSES[order.status], labels.STATUS_TONES.get(order.status, ""))),
            (_("Instrument"), order.instrument_id),
            (_("Side"), columns.side_html(order.side)),
            (_("Quantity"), Quantity(order.quantity, unit)),
            (_("Number of rights"), language.number(order.quantity) if unit.decimals else None),
            (_("Filled so far"), Quantity(order.filled, unit)),
            (_("Price limit"), Money(order.price_grosze) if order.price_grosze else _("None")),
            (_("Validity"), labels.VALIDITIES[order.validity]),
            (_("Until"), order.until),
            (_("Trigger"), order.trigger and _trigger(order.trigger)),
            (_("Account"), order.account_id),
            (_("Broker"), _("The exchange, to close out") if order.close_out else order.broker.name),
            *((labels.REGULATORY_FIELDS[name], value) for name, value in (order.regulatory_fields or {}).items()),
        ]

    def context(self) -> dict[str, Any]:
        unit = Unit(self.order.instrument.unit)
        return {
            "timeline": [(item, _describe(item, unit), labels.reason(item.reason)) for item in events_of(self.order)]
        }


def _trigger(trigger: dict[str, Any]) -> Phrase:
    return Phrase(
        "%(what)s in %(instrument)s %(direction)s %(price)s",
        what=labels.WATCHES[trigger["on"]],
        instrument=trigger["instrument"],
        direction=labels.DIRECTIONS[trigger["when"]],
        price=Money(trigger["price_grosze"]),
    )


_FIXED_DESCRIPTIONS = {
    Change.SUSPENDED: Phrase("Made local."),
    Change.ACTIVATED: Phrase("Put on the market, with a new time."),
    Change.TRIGGERED: Phrase("The trigger was met."),
    Change.FIRED: Phrase("Entered the market, with a new time."),
    Change.CANCELLED: Phrase("Cancelled."),
    Change.EXPIRED: Phrase("Expired."),
    Change.REMOVED: Phrase("Removed by the exchange."),
    "refused": Phrase("A command was refused, and the order stayed as it was."),
}


def _describe(item: TimelineItem, unit: Unit) -> Phrase:
    if trade := item.trade:
        quantity = Quantity(trade.quantity, unit)
        price = Money(trade.price_grosze)
        status = labels.TRADE_STATUSES[trade.status]
        return Phrase(
            "Filled %(quantity)s at %(price)s in trade %(id)s (%(status)s).",
            quantity=quantity,
            price=price,
            id=trade.id,
            status=str(status).lower(),
        )
    if item.change in _FIXED_DESCRIPTIONS:
        return _FIXED_DESCRIPTIONS[item.change]
    quantity = Quantity(item.quantity or 0, unit)
    terms = Phrase("%(quantity)s with no price limit", quantity=quantity)
    if item.price_grosze:
        terms = Phrase("%(quantity)s at %(price)s", quantity=quantity, price=Money(item.price_grosze))
    if item.change == Change.PLACED:
        status = labels.STATUSES[item.status or ""]
        return Phrase("Placed: %(terms)s (%(status)s).", terms=terms, status=str(status).lower())
    if item.kept_priority:
        return Phrase("Changed to %(terms)s, keeping its place.", terms=terms)
    return Phrase("Changed to %(terms)s, with a new time.", terms=terms)


class TradeFilter(RecordFilter):
    kind = django_forms.ChoiceField(label=_("Kind"), choices=labels.TRADE_KINDS)
    status = django_forms.ChoiceField(label=_("Status"), choices=labels.TRADE_STATUSES)


class Trades(ListPage):
    roles = BROKERS
    title = _("Trades")
    live = "member"
    empty = _("Your firm has made no trades yet.")
    filter_form = TradeFilter
    lookups = {"since": "day__gte", "until": "day__lte"}

    @cached_property
    def now(self) -> datetime:
        return clock.now()

    def rows(self) -> QuerySet[Trade]:
        return queries.trades_seen_by(self.user).select_related("instrument")

    def get_columns(self) -> Sequence[columns.Column]:
        member = self.user.member_code

        def own(trade: Trade, as_buyer: Any, as_seller: Any) -> Any:
            return as_buyer if trade.buyer_id == member else as_seller

        def order(trade: Trade) -> int | None:
            return trade.buy_order_id if trade.buyer_id == member else trade.sell_order_id

        def other(trade: Trade) -> Any:
            return queries.as_seen_by(self.user, trade)[own(trade, "seller_id", "buyer_id")]

        return [
            columns.code(_("No."), "id"),
            columns.instant(_("Time"), "at", seconds=True),
            columns.code(_("Instrument"), "instrument_id", key="instrument"),
            columns.side(_("Side"), lambda trade: own(trade, "buy", "sell")),
            columns.quantity(_("Quantity"), "quantity", unit=_UNIT),
            columns.price(_("Price"), "price_grosze"),
            columns.money(_("Value"), "value_grosze"),
            columns.badge(_("Kind"), "kind", labels=labels.TRADE_KINDS, wide=True),
            columns.code(_("Order"), order, link=lambda trade: _order_url(order(trade)), wide=True),
            columns.code(
                _("Account"), lambda trade: own(trade, trade.buyer_account_id, trade.seller_account_id), wide=True
            ),
            columns.code(_("Counterparty"), other, wide=True),
            columns.badge(_("Status"), "status", labels=labels.TRADE_STATUSES, tones=labels.TRADE_TONES),
        ]

    def row_actions(self, row: Trade) -> Sequence[Action]:
        cancellable = row.status == Trade.Status.CONCLUDED and row.kind in SESSION_KINDS
        if cancellable and row.instrument.rules.regulated and row.day == day_of(self.now):
            return [Action(_("Report an error"), f"{reverse('cancellation-request')}?trade={row.id}")]
        return ()
