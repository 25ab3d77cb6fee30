"""Shortfalls, suspended trades, buying in and compensation."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from clearing import labels
from clearing.access import READERS
from clearing.models import SuspendedTrade
from clearing.operations import shortfalls as operations
from clearing.queries import shortfalls as queries
from clearing.queries.shortfalls import State
from clearing.views.lists import MemberFilter, MembersList
from exchange.members import language, roles
from exchange.members.models import User
from exchange.rules.markets import RPM
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money, Quantity, Unit, value_grosze
from exchange.sequencer import clock
from exchange.web import columns
from exchange.web.columns import Column
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.forms import FilterForm, Form, MoneyField, ReasonField
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, Page, url
from exchange.web.tables import DetailPage, ListPage, Table

_STATES = {
    State.OPEN.value: pgettext_lazy("shortfall", "Open"),
    State.COVERED.value: pgettext_lazy("shortfall", "Covered"),
    State.CLOSED.value: pgettext_lazy("shortfall", "Closed"),
}


def _tabs() -> list[Link]:
    return [Link(_("Shortfalls"), url("shortfalls")), Link(_("Suspended trades"), url("suspended-trades"))]


def _price(price_grosze: int, unit: Unit) -> str:
    return f"{language.money(price_grosze)}\N{NO-BREAK SPACE}{language.price_unit_name(unit)}"


def _trade_columns(user: User) -> list[Column]:
    def shortfall_url(row: SuspendedTrade) -> str | None:
        return url("shortfall", row.shortfall_id) if user.member_id in (None, row.trade.seller_id) else None

    def side(row: SuspendedTrade) -> str:
        return "sell" if row.trade.seller_id == user.member_id else "buy"

    parties = [columns.code(_("Seller"), "trade.seller_id"), columns.code(_("Buyer"), "trade.buyer_id")]
    return [
        columns.code(_("No."), "trade_id", link=shortfall_url),
        columns.day(_("Day"), "trade.day", wide=True),
        *([columns.side(_("Side"), side)] if user.member_id else parties),
        columns.code(_("Instrument"), "trade.instrument_id"),
        columns.quantity(_("Quantity"), "trade.quantity", unit="trade.instrument.unit"),
        columns.price(_("Price"), "trade.price_grosze", wide=True),
        columns.day(_("Buy-in day"), "buy_by"),
        columns.badge(_("Status"), "outcome", labels=labels.OUTCOMES, tones=labels.TONES),
        columns.money(labels.CAUSES["compensation"], "compensation_grosze"),
    ]


def _trade_actions(user: User, row: SuspendedTrade, today: date) -> list[Action]:
    due = user.role in roles.CLEARING and row.outcome == "suspended" and row.buy_by < today
    return [Action(_("Compensate"), url("compensate", row.trade_id))] if due else []


class ShortfallFilter(MemberFilter):
    state = forms.ChoiceField(label=_("Status"), choices=list(_STATES.items()))


class Shortfalls(MembersList):
    title = _("Shortfalls")
    lead = _("Accounts that lacked the rights or allowances to deliver what they had sold.")
    filter_form = ShortfallFilter
    lookups = {"member": "account__member"}
    member_source = "account.member_id"
    empty = _("No shortfalls: every sale has been delivered on time.")
    columns = [
        columns.code(_("No."), "id", link=lambda shortfall: url("shortfall", shortfall.id)),
        columns.code(_("Account"), "account_id", key="account"),
        columns.code(_("Instrument"), "instrument_id", key="instrument"),
        columns.instant(_("Arose"), "opened_at", wide=True),
        columns.quantity(_("Missing"), "missing", unit="instrument.unit"),
        columns.day(_("Buy-in day"), "buy_by"),
        columns.badge(_("Status"), "state", labels=_STATES, tones={State.OPEN: "bad", State.COVERED: "good"}),
    ]

    def tabs(self) -> Sequence[Link]:
        return _tabs()

    def rows(self) -> QuerySet[Any]:
        return queries.shortfalls_of(self.user)

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        return queries.in_state(rows, value) if name == "state" else super().narrow(rows, name, value)


class SuspendedFilter(FilterForm):
    show = forms.ChoiceField(
        label=_("Trades"), choices=[("waiting", _("Still suspended")), ("overdue", _("Past the buy-in day"))]
    )


class SuspendedTrades(ListPage):
    roles = READERS
    title = _("Suspended trades")
    live = "member staff"
    lead = _("Every clearing run tries them again. Until they end, they count in cover.")
    filter_form = SuspendedFilter
    ordering = ("-trade_id",)
    empty = _("No trade has been suspended.")

    @cached_property
    def today(self) -> date:
        return clock.today()

    def tabs(self) -> Sequence[Link]:
        return _tabs()

    def get_columns(self) -> Sequence[Column]:
        return _trade_columns(self.user)

    def rows(self) -> QuerySet[SuspendedTrade]:
        return queries.suspended_trades(self.user)

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        return rows & (queries.overdue(self.today) if value == "overdue" else queries.still_suspended())

    def row_actions(self, row: SuspendedTrade) -> Sequence[Action]:
        return _trade_actions(self.user, row, self.today)


class _ShortfallPage(Page):
    roles = READERS

    @cached_property
    def shortfall(self) -> Any:
        return queries.shortfall_of(self.user, self.kwargs["id"])

    def facts(self) -> Sequence[Fact]:
        shortfall, unit = self.shortfall, Unit(self.shortfall.instrument.unit)
        where: list[Fact] = [(_("Account"), shortfall.account_id), (_("Instrument"), shortfall.instrument_id)]
        if shortfall.state == State.CLOSED:
            return [*where, (_("Arose"), shortfall.opened_at), (_STATES[State.CLOSED], shortfall.closed_at)]
        return [
            *where,
            (_("Suspended sales"), Quantity(shortfall.owed, unit)),
            (_("Free holdings"), Quantity(shortfall.held, unit)),
            (_("Missing"), Quantity(shortfall.missing, unit)),
            (_("Unsettled purchases"), Quantity(shortfall.bought, unit)),
        ]


class ShortfallCase(_ShortfallPage, DetailPage):
    live = "member staff"
    template_name = "clearing/shortfall.html"

    def get_title(self) -> str:
        return language.translate(Phrase("Shortfall no. %(id)s", id=self.shortfall.id))

    def get_lead(self) -> str:
        return str(self.shortfall.account.member.name)

    def back(self) -> Link:
        return _tabs()[0]

    def actions(self) -> Sequence[Action]:
        shortfall = self.shortfall
        if self.user.role not in roles.BROKERS or shortfall.state != State.OPEN:
            return ()
        actions = [Action(_("Name the buy-in"), url("name-buy-in", shortfall.id), tone="primary")]
        if shortfall.instrument.market == RPM:
            wanted = {"account": shortfall.account_id, "instrument": shortfall.instrument_id}
            extra = url("otc-extra-request", **wanted, quantity=shortfall.missing)
            actions.append(Action(_("Ask for an extra OTC deal"), extra))
        return actions

    def context(self) -> dict[str, Any]:
        shortfall = self.shortfall
        named = queries.buy_ins(shortfall).exists()
        return {"shortfall": shortfall, "named": named, "late": shortfall.buy_by < clock.today()}

    def tables(self) -> Sequence[Table]:
        shortfall = self.shortfall
        today = clock.today()
        buy_ins = [
            columns.instant(_("Time"), "at"),
            columns.code(_("Order no."), "order_id"),
            columns.code(_("OTC deal no."), "deal"),
            columns.quantity(_("Quantity"), "quantity", unit=Unit(shortfall.instrument.unit)),
            columns.price(_("Price"), "price_grosze"),
            columns.text(_("Broker"), "by.name", wide=True),
        ]
        return [
            Table(
                _trade_columns(self.user),
                queries.trades_in_shortfall(self.user, shortfall),
                _("Suspended trades"),
                "trades",
                ("trade_id",),
                row_actions=lambda row: _trade_actions(self.user, row, today),
            ),
            Table(
                buy_ins,
                queries.buy_ins(shortfall),
                _("Buy-ins named"),
                "buy-ins",
                empty=_("The seller has named no order or deal."),
            ),
        ]


class BuyInForm(Form):
    purchase = forms.ChoiceField(label=_("Order or deal"), widget=forms.RadioSelect)

    def prepare(self) -> None:
        shortfall = self.page.shortfall
        choices = [
            (f"{kind}:{purchase.id}", self._describe(kind, purchase, Unit(shortfall.instrument.unit)))
            for kind, purchase in queries.purchases_to_name(shortfall, most=50)
        ]
        self.offer("purchase", choices)
        if not choices:
            self.fields["purchase"].help_text = _(
                "There is nothing to name yet. First place a buy order, or propose a cleared OTC purchase, "
                "for this account."
            )

    @staticmethod
    def _describe(kind: str, purchase: Any, unit: Unit) -> str:
        name = Phrase("Order %(id)s", id=purchase.id) if kind == "order" else Phrase("OTC deal %(id)s", id=purchase.id)
        price = f" × {_price(purchase.price_grosze, unit)}" if purchase.price_grosze else ""
        return f"{language.translate(name)}: {language.figure(Quantity(purchase.quantity, unit))}{price}"


class NameBuyIn(_ShortfallPage, CommandPage):
    roles = roles.BROKERS
    form_class = BuyInForm
    title = _("Name the buy-in")
    submit = title
    lead = _("The exchange and the clearing house are told its terms at once.")
    field_names = {"order": "purchase", "deal": "purchase"}

    def back(self) -> Link:
        name = language.translate(Phrase("Shortfall no. %(id)s", id=self.shortfall.id))
        return Link(name, url("shortfall", self.shortfall.id))

    def perform(self, data: dict[str, Any]) -> Done:
        kind, number = data["purchase"].split(":")
        operations.name_buy_in(by=self.user, shortfall_id=self.shortfall.id, **{kind: int(number)})
        return Done(_("The exchange and the clearing house have been told."), self.back().url)


class CompensationForm(Form):
    amount_grosze = MoneyField(label=_("Compensation that the seller pays the buyer"))
    reason = ReasonField()


class Compensate(CommandPage):
    roles = roles.CLEARING
    form_class = CompensationForm
    tone = "danger"
    title = _("End a trade with compensation")
    submit = _("End the trade")

    @cached_property
    def suspended(self) -> SuspendedTrade:
        return queries.suspended_trade(self.user, self.kwargs["id"])

    def back(self) -> Link:
        return _tabs()[1]

    def facts(self) -> Sequence[Fact]:
        trade = self.suspended.trade
        unit = Unit(trade.instrument.unit)
        last_grosze = queries.last_price_grosze(trade.instrument_id)
        extra_cost = last_grosze and Money(value_grosze(unit, max(0, last_grosze - trade.price_grosze), trade.quantity))
        return [
            (_("No."), trade.id),
            (_("Seller"), trade.seller.name),
            (_("Buyer"), trade.buyer.name),
            (_("Instrument"), trade.instrument_id),
            (_("Quantity"), Quantity(trade.quantity, unit)),
            (_("Price"), _price(trade.price_grosze, unit)),
            (_("Latest session price"), last_grosze and _price(last_grosze, unit)),
            (_("Extra cost at that price"), extra_cost),
        ]

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        operations.require_compensable(self.suspended, clock.today())
        warning = Phrase(
            "The seller will pay the buyer %(amount)s. Nothing will be delivered, the price will not be paid, "
            "and orders that relied on this trade will be removed. This cannot be undone.",
            amount=Money(data["amount_grosze"]),
        )
        return Confirmation(warning, [*self.facts(), (_("Reason"), data["reason"])])

    def perform(self, data: dict[str, Any]) -> Done:
        ended = operations.compensate(by=self.user, trade_id=self.suspended.trade_id, **data)
        message = Phrase("Trade %(id)s has been ended with cash compensation", id=ended.trade_id)
        return Done(message, url("shortfall", ended.shortfall_id))
