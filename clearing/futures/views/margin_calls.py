"""Margin calls, and closing a member out."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.forms import ChoiceField
from django.utils.translation import gettext_lazy as _

from clearing.access import READERS
from clearing.futures.models import CloseOut, MarginCall
from clearing.futures.operations import close_outs
from clearing.futures.queries import margin_calls, positions
from clearing.futures.views.positions import MEMBER_OF_ROW, FuturesList, Positions
from clearing.views.lists import MemberFilter
from exchange.markets.reference import Reference
from exchange.members.roles import CONTROL
from exchange.rules.margin import Position
from exchange.rules.markets import RPM, RTPM
from exchange.rules.orders import Side
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money, Quantity, Unit
from exchange.sequencer import clock
from exchange.trading import labels
from exchange.trading.queries import listing_order
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, Page, url
from exchange.web.tables import DetailPage, Table

Status = MarginCall.Status
_TONES = {"open": "warn", "overdue": "bad", "met": "good"}


class MarginCallFilter(MemberFilter):
    status = ChoiceField(label=_("Status"), choices=Status.choices)


class MarginCalls(FuturesList):
    title = _("Margin calls")
    filter_form = MarginCallFilter
    lead = _("A call is made when a member's limit falls below zero, and is met as soon as it no longer is.")
    empty = _("There have been no margin calls.")
    columns = [
        MEMBER_OF_ROW,
        columns.instant(_("Called at"), "called_at", link=lambda call: url("margin-call", call.id)),
        columns.badge(_("Status"), "status", labels=dict(Status.choices), tones=_TONES),
        columns.money(_("Amount called"), "called_grosze", wide=True),
        columns.money(_("Still to pay"), "missing_grosze"),
        columns.instant(_("Deadline"), "deadline"),
        columns.instant(_("Met at"), "met_at", wide=True),
    ]

    def rows(self) -> QuerySet[MarginCall]:
        return margin_calls.seen_by(self.user)


class _MarginCallBase(Page):
    """A page about the margin call whose id is in the URL."""

    @cached_property
    def margin_call(self) -> MarginCall:
        return margin_calls.margin_call_of(self.user, self.kwargs["id"])

    @property
    def name(self) -> str:
        return _("Margin call %(id)s: %(member)s") % {"id": self.margin_call.id, "member": self.margin_call.member_id}

    @property
    def url(self) -> str:
        return url("margin-call", self.margin_call.id)


class MarginCallPage(_MarginCallBase, DetailPage):
    roles = READERS
    live = "member staff"
    template_name = "futures/margin_call.html"

    def get_title(self) -> str:
        return self.name

    def back(self) -> Link:
        return Link(_("Margin calls"), url("margin-calls"))

    @property
    def may_close_out(self) -> bool:
        return self.user.role in CONTROL and self.margin_call.status == Status.OVERDUE

    def actions(self) -> Sequence[Action]:
        close_out = Action(_("Place a close-out order"), url("close-out", self.margin_call.id), tone="danger")
        return [close_out] if self.may_close_out else []

    def context(self) -> dict[str, Any]:
        summary = positions.margin_summaries(Reference(), clock.today(), self.margin_call.member_id)[0]
        return {"margin_call": self.margin_call, "tone": _TONES[self.margin_call.status], "summary": summary}

    def facts(self) -> Sequence[Fact]:
        return [
            (_("Called at"), self.margin_call.called_at),
            (_("Amount called"), Money(self.margin_call.called_grosze)),
            (_("Deadline"), self.margin_call.deadline),
            (_("Met at"), self.margin_call.met_at),
        ]

    def _position_actions(self, position: Position) -> list[Action]:
        if not (self.may_close_out and position.net):
            return []
        side = Side.SELL if position.net > 0 else Side.BUY
        where = {"account": position.account, "instrument": position.instrument}
        return [
            Action(
                _("Close out"), url("close-out", self.margin_call.id, **where, side=side, quantity=abs(position.net))
            )
        ]

    def _order_actions(self, close_out: CloseOut) -> list[Action]:
        if not (self.may_close_out and close_out.order.is_live):
            return []
        return [Action(_("Withdraw the order"), url("close-out-withdraw", close_out.pk))]

    def tables(self) -> Sequence[Table]:
        order_columns = [
            columns.code(_("Order"), "order_id"),
            columns.instant(_("Time"), "order.placed_at", wide=True),
            columns.code(_("Account"), "order.account_id"),
            columns.code(_("Instrument"), "order.instrument_id"),
            columns.side(_("Side"), "order.side"),
            columns.quantity(_("Quantity"), "order.quantity", unit="order.instrument.unit"),
            columns.price(_("Price"), "order.price_grosze"),
            columns.quantity(_("Executed"), "order.filled", unit="order.instrument.unit"),
            columns.badge(_("Status"), "order.status", labels=labels.STATUSES, tones=labels.STATUS_TONES),
            columns.text(_("Reason"), "reason"),
        ]
        orders = Table(
            order_columns,
            margin_calls.close_outs(self.margin_call),
            _("Close-out orders"),
            "orders",
            empty=_("The exchange has placed no order in the member's name."),
            row_actions=self._order_actions,
        )
        if self.margin_call.met_at:
            return [orders]
        held = positions.positions(Reference(), member=self.margin_call.member_id)
        title, empty = Positions.title, Positions.empty
        return [
            Table(Positions.columns[1:], held, title, "positions", empty=empty, row_actions=self._position_actions),
            orders,
        ]


class CloseOutForm(forms.Form):
    account = ChoiceField(label=_("Account"))
    instrument = ChoiceField(label=_("Instrument"))
    side = ChoiceField(label=_("Side"))
    quantity = forms.QuantityField(label=_("Quantity"), unit=Unit.CONTRACT, follows="instrument")
    price_grosze = forms.PriceField(label=_("Price limit"))
    validity = ChoiceField(
        label=_("Validity"),
        choices=[(validity.value, labels.VALIDITIES[validity]) for validity in close_outs.VALIDITIES],
    )
    reason = forms.ReasonField(help_text=_("The member sees the reason."))

    def prepare(self) -> None:
        reference = Reference()
        today = clock.today()
        instruments = sorted(reference.instruments.values(), key=listing_order)
        quoted = [
            instrument
            for market in (RTPM, RPM)
            for instrument in instruments
            if instrument.market == market and instrument.is_quoted(today)
        ]
        own = [
            code for code, account in reference.accounts.items() if account.member_id == self.page.margin_call.member_id
        ]
        self.offer("account", forms.code_choices(own))
        self.offer("instrument", forms.code_choices(instrument.code for instrument in quoted))
        self.offer("side", labels.SIDES.items())
        quantity = self.fields["quantity"]
        assert isinstance(quantity, forms.QuantityField)
        quantity.units = {instrument.code: instrument.unit for instrument in quoted}


class PlaceCloseOut(_MarginCallBase, CommandPage):
    roles = CONTROL
    title = _("Place a close-out order")
    form_class = CloseOutForm
    submit = _("Place a close-out order")
    tone = "danger"
    lead = _(
        "The order may only reduce the member's obligations: close a futures position, "
        "sell its own rights for the missing cash, or buy rights that it has sold and lacks."
    )

    def back(self) -> Link:
        return Link(self.name, self.url)

    def initial(self) -> dict[str, Any]:
        return {"account": self.margin_call.member_id}

    def facts(self) -> Sequence[Fact]:
        return [(_("Member"), self.margin_call.member_id), (_("Still to pay"), Money(self.margin_call.missing_grosze))]

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        unit = Unit(Reference().instrument(data["instrument"]).unit)
        return Confirmation(
            _("The order goes to the market in the member's name. What it executes cannot be undone."),
            [
                (_("Member"), self.margin_call.member_id),
                (_("Account"), data["account"]),
                (_("Instrument"), data["instrument"]),
                (_("Side"), columns.side_word(data["side"])),
                (_("Quantity"), Quantity(data["quantity"], unit)),
                (_("Price limit"), Money(data["price_grosze"])),
                (_("Validity"), labels.VALIDITIES[data["validity"]]),
                (_("Reason"), data["reason"]),
            ],
        )

    def perform(self, data: dict[str, Any]) -> Done:
        order = close_outs.place_close_out(by=self.user, call_id=self.margin_call.id, **data).order
        filled = Quantity(order.filled, Unit(order.instrument.unit))
        return Done(
            Phrase("Close-out order %(id)s was placed and has executed %(filled)s", id=order.id, filled=filled),
            self.url,
        )


class WithdrawCloseOut(CommandPage):
    roles = CONTROL
    title = _("Withdraw a close-out order")
    submit = _("Withdraw the order")
    form_class = forms.ReasonForm

    def facts(self) -> Sequence[Fact]:
        order = margin_calls.close_out(self.kwargs["id"]).order
        return [(_("Order"), order.id), (_("Member"), order.member_id), (_("Instrument"), order.instrument_id)]

    def perform(self, data: dict[str, Any]) -> Done:
        withdrawn = close_outs.withdraw_close_out(by=self.user, order_id=self.kwargs["id"], **data)
        return Done(_("The close-out order is off the market."), url("margin-call", withdrawn.call_id))
