"""Requests to cancel erroneous trades."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from types import SimpleNamespace
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.markets.reference import Reference
from exchange.members import language, roles
from exchange.rules.calendar import WARSAW
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import Money, Quantity, Unit
from exchange.sequencer import clock
from exchange.supervision import parameters
from exchange.supervision.models import CancellationRequest
from exchange.supervision.models.cancellations import UNDECIDED, RequestStatus
from exchange.supervision.operations import cancellations as operations
from exchange.supervision.queries import cancellations as queries
from exchange.supervision.queries.cancellations import SeenRequest
from exchange.supervision.views.common import InstrumentFilter, link_to
from exchange.trading.models import Trade
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.navigation import Link
from exchange.web.pages import Action, Fact, Page
from exchange.web.tables import DetailPage, ListPage, Table

READERS = roles.BROKERS | roles.OVERSIGHT
TITLE = _("Erroneous trades")
_LABELS = dict(RequestStatus.choices)
_ERRORS = dict(CancellationRequest.Error.choices)
_TONES = {"asked": "warn", "consented": "info", "cancelled": "good", "refused": "bad", "declined": "bad"}


def _side(trade: Trade, member: str | None) -> str:
    return "buy" if trade.buyer_id == member else "sell"


def _terms(trade: Trade, member: str | None) -> str:
    unit = Unit(trade.instrument.unit)
    who = columns.side_word(_side(trade, member)) if member else f"{trade.seller_id} → {trade.buyer_id}"
    amount = language.figure(Quantity(trade.quantity, unit))
    price = f"{language.money(trade.price_grosze)}\N{NO-BREAK SPACE}{language.price_unit_name(unit)}"
    return f"{trade.at.astimezone(WARSAW):%H:%M:%S} · {trade.instrument_id} · {who} · {amount} × {price}"


def trade_facts(trades: Sequence[Trade], member: str | None) -> list[Fact]:
    return [(gettext("Trade %(id)s") % {"id": trade.id}, _terms(trade, member)) for trade in trades]


class RequestFilter(InstrumentFilter):
    regulated_only = True
    status = django_forms.ChoiceField(label=_("Status"), choices=RequestStatus.choices)
    since = forms.DayField(label=_("From"))
    until = forms.DayField(label=_("To"))


class Requests(ListPage):
    roles = READERS
    title = TITLE
    live = "member staff"
    lead = _("A party may ask to cancel a RIF or RTPM trade within 15 minutes. The other party must consent.")
    empty = _("There have been no requests to cancel a trade.")
    filter_form = RequestFilter
    lookups = {"since": "asked_at__date__gte", "until": "asked_at__date__lte"}

    def rows(self) -> QuerySet[CancellationRequest]:
        return queries.listed_requests(self.user)

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        return queries.with_status(self.user, rows, value) if name == "status" else super().narrow(rows, name, value)

    def get_columns(self) -> Sequence[columns.Column]:
        errors = {code: str(label) for code, label in _ERRORS.items()}

        # The columns of a row call this one after another, so caching the last result builds it once per row.
        @lru_cache(maxsize=1)
        def seen(request: Any) -> SeenRequest:
            return SeenRequest(request, self.user, [SimpleNamespace(**item) for item in request.listed])

        return [
            columns.code(_("No."), "id", link=link_to("cancellation")),
            columns.instant(_("Time"), "asked_at", seconds=True),
            columns.code(_("Instrument"), "instrument_id", key="instrument"),
            columns.text(_("Trades"), lambda row: ", ".join(str(item.trade_id) for item in seen(row).items)),
            columns.text(_("Requested by"), lambda row: seen(row).requester or gettext("The other party")),
            columns.text(_("Error"), lambda row: errors[row.error], wide=True),
            columns.money(_("Fee"), lambda row: seen(row).fee_grosze, wide=True),
            columns.badge(_("Status"), lambda row: seen(row).status, labels=_LABELS, tones=_TONES),
        ]

    def actions(self) -> Sequence[Action]:
        if self.user.member_id:
            return [Action(_("Ask to cancel a trade"), reverse("cancellation-request"), tone="primary")]
        return []


class AboutRequest(Page):
    roles = READERS

    @cached_property
    def seen(self) -> SeenRequest:
        return SeenRequest(queries.request_of(self.user, self.kwargs["id"]), self.user)

    @property
    def name(self) -> str:
        return gettext("Cancellation request %(id)s") % {"id": self.seen.request.id}

    def url(self, name: str = "cancellation") -> str:
        return reverse(name, args=[self.kwargs["id"]])


class Request(AboutRequest, DetailPage):
    template_name = "supervision/request.html"
    live = "member staff"

    def get_title(self) -> str:
        return self.name

    def back(self) -> Link:
        return Link(TITLE, reverse("cancellations"))

    def context(self) -> dict[str, Any]:
        request = self.seen.request
        return {"seen": self.seen, "answer_by": min(request.answer_by, request.decide_by or request.answer_by)}

    def actions(self) -> Sequence[Action]:
        seen = self.seen
        role = self.user.role
        unanswered = seen.status == RequestStatus.ASKED
        consented = seen.status == RequestStatus.CONSENTED
        offered = [
            (seen.awaits_my_answer, _("Consent"), "cancellation-consent", "primary"),
            (seen.awaits_my_answer, _("Refuse"), "cancellation-refuse", ""),
            (seen.is_own and seen.status in UNDECIDED, _("Withdraw the request"), "cancellation-withdraw", ""),
            (unanswered and role in roles.CONTROL, _("Extend the time to answer"), "cancellation-extend", ""),
            (consented and role in roles.BOARD, _("Cancel the trades"), "cancellation-grant", "danger"),
            (consented and role in roles.BOARD, _("Decline the request"), "cancellation-decline", ""),
        ]
        return [Action(label, self.url(name), tone=tone) for shown, label, name, tone in offered if shown]

    def facts(self) -> Sequence[Fact]:
        seen = self.seen
        request = seen.request
        return [
            (_("Status"), columns.badge_html(_LABELS[seen.status], _TONES.get(seen.status, ""))),
            (_("Instrument"), request.instrument_id),
            (_("Error"), _ERRORS[request.error]),
            (_("Requested by"), seen.requester or _("The other party")),
            (_("Time"), language.instant(request.asked_at, seconds=True)),
            (_("Fee"), None if seen.fee_grosze is None else Money(seen.fee_grosze)),
            (_("Explanation"), seen.explanation),
            (_("The board's reason"), seen.decision_reason),
        ]

    def tables(self) -> Sequence[Table]:
        member = self.user.member_id
        who = (
            [columns.side(_("Your side"), lambda item: _side(item.trade, member))]
            if member
            else [columns.code(_("Buyer"), "trade.buyer_id"), columns.code(_("Seller"), "trade.seller_id")]
        )
        shown = [
            columns.code(_("No."), "trade_id"),
            columns.instant(_("Time"), "trade.at", seconds=True, wide=True),
            *who,
            columns.quantity(_("Quantity"), "trade.quantity", unit="trade.instrument.unit"),
            columns.price(_("Price"), "trade.price_grosze", unit="trade.instrument.unit"),
            columns.money(_("Value"), "trade.value_grosze", wide=True),
            columns.badge(_("Status"), "status", labels=_LABELS, tones=_TONES),
            columns.text(_("Reason for refusing"), "refusal_reason"),
        ]
        return [Table(shown, self.seen.items, title=_("Trades"), exportable=False)]


class AskForm(forms.Form):
    trades = django_forms.TypedMultipleChoiceField(
        label=_("Trades"), coerce=int, widget=django_forms.CheckboxSelectMultiple
    )
    error = django_forms.ChoiceField(
        label=_("The error in your order"), choices=CancellationRequest.Error.choices, widget=django_forms.RadioSelect
    )
    explanation = forms.ReasonField(
        label=_("Explanation"), required=False, help_text=_("For the exchange. The other party does not see it.")
    )

    def prepare(self) -> None:
        trades = self.page.candidates
        worded = trade_facts(trades, self.page.user.member_id)
        self.offer(
            "trades", [(trade.id, f"{name}: {terms}") for trade, (name, terms) in zip(trades, worded, strict=True)]
        )
        too_late = gettext("It is no longer possible to ask about trade %(value)s.")
        self.fields["trades"].error_messages |= {"invalid_choice": too_late}


class Ask(CommandPage):
    roles = roles.BROKERS
    title = _("Ask to cancel a trade")
    submit = _("Send the request")
    lead = _("Your RIF and RTPM trades of the last 15 minutes. One request covers trades in one instrument.")
    form_class = AskForm
    template_name = "supervision/ask.html"

    @cached_property
    def candidates(self) -> list[Trade]:
        return queries.trades_open_to_request(self.user, clock.now(), named=self.preselected)

    @cached_property
    def preselected(self) -> list[int]:
        trade = self.request.GET.get("trade", "")
        return [int(trade)] if trade.isascii() and trade.isdigit() and len(trade) < 19 else []

    @cached_property
    def fee(self) -> Money:
        return Money(Reference().value(parameters.CANCELLATION_FEE, clock.today()))

    def back(self) -> Link:
        return Link(TITLE, reverse("cancellations"))

    def initial(self) -> dict[str, Any]:
        return {"trades": self.preselected}

    def context(self) -> dict[str, Any]:
        try:
            trades = queries.askable_trades(self.user, self.preselected, clock.now()) if self.preselected else []
        except Refusal as refusal:
            return {"obstacle": refusal.phrase}
        return {"deadline": trades[0].at + queries.TIME_TO_ASK} if trades else {}

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        trades = queries.askable_trades(self.user, data["trades"], clock.now())
        warning = Phrase(
            "All members will learn of a request in this instrument, but not from whom. "
            "The fee of %(fee)s is not refunded, whatever the outcome.",
            fee=self.fee,
        )
        return Confirmation(warning, [*trade_facts(trades, self.user.member_id), (_("Error"), _ERRORS[data["error"]])])

    def perform(self, data: dict[str, Any]) -> Done:
        request = operations.request_cancellation(by=self.user, **data)
        return Done(_("The request was sent to the other party."), reverse("cancellation", args=[request.id]))


class RequestCommand(AboutRequest, CommandPage):
    # The page lists the request's trades that have one of these statuses.
    statuses: Sequence[str] = UNDECIDED

    def back(self) -> Link:
        return Link(self.name, self.url())

    def facts(self) -> Sequence[Fact]:
        trades = [item.trade for item in self.seen.items if item.status in self.statuses]
        return [*trade_facts(trades, self.user.member_id), (_("Error"), _ERRORS[self.seen.request.error])]


class Consent(RequestCommand):
    roles = roles.BROKERS
    title = _("Consent to the cancellation")
    submit = _("Consent")

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        warning = _("You cannot take your consent back. If the board cancels these trades, they count as never made.")
        return Confirmation(warning, self.facts())

    def perform(self, data: dict[str, Any]) -> Done:
        operations.answer_request(by=self.user, request_id=self.kwargs["id"], consent=True)
        return Done(_("Your consent is recorded."), self.url())


class RefusalForm(forms.Form):
    reason = forms.ReasonField(help_text=_("The member that asked will read it."))


class Refuse(RequestCommand):
    roles = roles.BROKERS
    title = _("Refuse the cancellation")
    submit = _("Refuse")
    form_class = RefusalForm

    def perform(self, data: dict[str, Any]) -> Done:
        operations.answer_request(by=self.user, request_id=self.kwargs["id"], consent=False, **data)
        return Done(_("Your refusal is recorded. The trades stand."), self.url())


class Withdraw(RequestCommand):
    roles = roles.BROKERS
    title = submit = _("Withdraw the request")

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        return Confirmation(_("The trades will stand, and the fee is not refunded."), self.facts())

    def perform(self, data: dict[str, Any]) -> Done:
        operations.withdraw_request(by=self.user, request_id=self.kwargs["id"])
        return Done(_("The request was withdrawn. The trades stand."), self.url())


class ExtensionForm(forms.ReasonForm):
    minutes = forms.ScaledField(
        label=_("Extra time"), suffix="min", initial=15, maximum=operations.LONGEST_EXTENSION_MINUTES
    )
    field_order = ["minutes"]


class Extend(RequestCommand):
    roles = roles.CONTROL
    form_class = ExtensionForm
    title = submit = _("Extend the time to answer")

    def perform(self, data: dict[str, Any]) -> Done:
        request = operations.extend_answer(by=self.user, request_id=self.kwargs["id"], **data)
        return Done(
            Phrase("The time to answer was extended until %(deadline)s.", deadline=request.answer_by), self.url()
        )


class DecisionForm(forms.Form):
    reason = forms.ReasonField(help_text=_("For the journal. The parties do not see it."))


class Grant(RequestCommand):
    roles = roles.BOARD
    form_class = DecisionForm
    tone = "danger"
    statuses = [RequestStatus.CONSENTED]
    title = submit = _("Cancel the trades")
    lead = _("They will count as never made, in cover, positions, reference prices and results. This cannot be undone.")

    def perform(self, data: dict[str, Any]) -> Done:
        operations.decide_request(by=self.user, request_id=self.kwargs["id"], cancel=True, **data)
        return Done(_("The trades are cancelled."), self.url())


class Decline(RequestCommand):
    roles = roles.BOARD
    form_class = DecisionForm
    title = submit = _("Decline the request")
    lead = _("The trades will stand and go to clearing.")

    def perform(self, data: dict[str, Any]) -> Done:
        operations.decide_request(by=self.user, request_id=self.kwargs["id"], cancel=False, **data)
        return Done(_("The board has declined the request. The trades stand."), self.url())
