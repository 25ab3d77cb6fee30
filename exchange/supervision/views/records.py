"""Every member's orders and trades, for the staff."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from exchange.members import roles
from exchange.supervision.queries import journal, records
from exchange.supervision.views import journal as journal_pages
from exchange.supervision.views.common import TRADE_TERMS, MemberFilter, NumberField, link_to
from exchange.trading import labels
from exchange.trading.models import Order, Trade
from exchange.trading.views.records import OrderPage
from exchange.web import columns, forms
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact
from exchange.web.tables import DetailPage, ListPage, Table


class NumberedFilter(MemberFilter):
    id = NumberField(label=_("No."))
    since = forms.DayField(label=_("From"))
    until = forms.DayField(label=_("To"))


class OrderFilter(NumberedFilter):
    side = django_forms.ChoiceField(label=_("Side"), choices=labels.SIDES)
    status = django_forms.ChoiceField(label=_("Status"), choices=labels.STATUSES)


def _regulatory_column(name: str) -> columns.Column:
    return columns.text(labels.REGULATORY_FIELDS[name], f"regulatory_fields.{name}", key=name, export_only=True)


class AllOrders(ListPage):
    roles = roles.OVERSIGHT
    title = _("All orders")
    filter_form = OrderFilter
    empty = _("No member has placed an order yet.")
    lookups = {"since": "placed_at__date__gte", "until": "placed_at__date__lte"}
    columns = [
        columns.code(_("No."), "id", link=link_to("any-order")),
        columns.instant(_("Time"), "placed_at", seconds=True),
        columns.code(_("Member"), "member_id", key="member"),
        columns.code(_("Account"), "account_id", key="account", wide=True),
        columns.code(_("Instrument"), "instrument_id", key="instrument"),
        columns.side(_("Side"), "side"),
        columns.quantity(_("Quantity"), "quantity", unit="instrument.unit"),
        columns.quantity(_("Filled so far"), "filled", unit="instrument.unit", wide=True),
        columns.price(_("Price limit"), "price_grosze"),
        columns.text(_("Validity"), lambda order: labels.VALIDITIES[order.validity], wide=True),
        columns.badge(_("Status"), "status", labels=labels.STATUSES, tones=labels.STATUS_TONES),
        columns.text(_("Broker"), "broker.name", export_only=True),
        *map(_regulatory_column, labels.REGULATORY_FIELDS),
    ]

    def rows(self) -> QuerySet[Order]:
        return records.all_orders()


class AnyOrder(OrderPage):
    """The member's own page of an order, with journal entries in place of its events, and without actions."""

    roles = roles.OVERSIGHT
    live = ""
    template_name = DetailPage.template_name

    @cached_property
    def order(self) -> Order:
        return records.order(self.kwargs["id"])

    def back(self) -> Link:
        return Link(AllOrders.title, reverse("all-orders"))

    def actions(self) -> Sequence[Action]:
        return ()

    def context(self) -> dict[str, Any]:
        return {}

    def facts(self) -> Sequence[Fact]:
        return [(_("Member"), self.order.member_id), *super().facts(), (_("Reason"), labels.reason(self.order.reason))]

    def tables(self) -> Sequence[Table]:
        shown = [column for column in journal_pages.COLUMNS if column.key not in ("member", "instrument", "order")]
        return [Table(shown, journal.search(order=self.order.id), title=journal_pages.TITLE, ordering=["seq"])]


class TradeFilter(NumberedFilter):
    kind = django_forms.ChoiceField(label=_("Kind"), choices=labels.TRADE_KINDS)
    status = django_forms.ChoiceField(label=_("Status"), choices=labels.TRADE_STATUSES)


class AllTrades(ListPage):
    roles = roles.OVERSIGHT
    title = pgettext_lazy("whole exchange", "All trades")
    filter_form = TradeFilter
    empty = _("There have been no trades yet.")
    lookups = {"since": "day__gte", "until": "day__lte"}
    columns = [
        columns.code(_("No."), "id"),
        *TRADE_TERMS,
        columns.code(_("Buy order"), "buy_order_id", link=link_to("any-order", "buy_order_id"), wide=True),
        columns.code(_("Sell order"), "sell_order_id", link=link_to("any-order", "sell_order_id"), wide=True),
        columns.code(_("Buyer's account"), "buyer_account_id", export_only=True),
        columns.code(_("Seller's account"), "seller_account_id", export_only=True),
        columns.badge(_("Kind"), "kind", labels=labels.TRADE_KINDS, wide=True),
        columns.badge(_("Status"), "status", labels=labels.TRADE_STATUSES, tones=labels.TRADE_TONES),
    ]

    def rows(self) -> QuerySet[Trade]:
        return records.all_trades()

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        return rows.filter(Q(buyer=value) | Q(seller=value)) if name == "member" else super().narrow(rows, name, value)
