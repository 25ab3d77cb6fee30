"""Removing members' orders, and throttling them."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.control import queries
from exchange.control.models import RemovalRequest
from exchange.control.operations import emergency
from exchange.control.operations.emergency import Selection
from exchange.control.views import common
from exchange.control.views.common import permitted
from exchange.markets.reference import Reference
from exchange.members.models import Member
from exchange.members.roles import BROKERS, CONTROL, OVERSIGHT
from exchange.rules.refusal import Phrase
from exchange.sequencer import clock
from exchange.web import columns, forms
from exchange.web.commands import CommandPage, Confirmation, Done
from exchange.web.pages import Action, Fact, url
from exchange.web.tables import ListPage

_REACH = _("Orders in")
_LIMIT = _("Orders per second")
_REQUEST_COLUMNS = [
    columns.instant(_("Asked at"), "at"),
    columns.code(_("Member"), "member_id", key="member"),
    columns.text(_("Asked for by"), "by.name", wide=True),
    columns.text(_REACH, queries.reach_of),
    columns.text(_("Reason"), "reason"),
]


class Requests(ListPage):
    roles = BROKERS | OVERSIGHT
    title = _("Requests to remove orders")
    live = "member staff"
    lead = _(
        "A member may ask the exchange to remove its orders. The kill switch is quicker, and needs nobody's consent."
    )
    filter_form = common.RequestFilter
    empty = _("Nobody has asked for a removal.")
    columns = [
        *_REQUEST_COLUMNS,
        common.REQUEST_STATUS,
        columns.number(_("Orders removed"), "removed"),
        columns.text(_("The exchange's answer"), "answer", wide=True),
    ]

    def rows(self) -> QuerySet[RemovalRequest]:
        return queries.removal_requests(self.user)

    def narrow(self, rows: Any, name: str, value: Any) -> Any:
        if name == "market":
            return rows.filter(Q(market=value) | Q(instrument__market=value))
        return super().narrow(rows, name, value)

    def actions(self) -> Sequence[Action]:
        return permitted(
            self,
            (BROKERS, Action(_("Ask for a removal"), url("request-removal"), tone="primary")),
            (CONTROL, Action(_("Remove orders"), url("remove-orders"), tone="danger")),
        )

    def row_actions(self, row: RemovalRequest) -> Sequence[Action]:
        grant = Action(_("Remove orders"), url("grant-removal", row.id), tone="danger")
        decline = Action(_("Decline"), url("decline-removal", row.id))
        return [] if row.decided_at else permitted(self, (CONTROL, grant), (CONTROL, decline))


class ReachForm(forms.Form):
    scope = django_forms.ChoiceField(label=_REACH, required=False)
    reason = forms.ReasonField()

    def prepare(self) -> None:
        self.offer("scope", [("", gettext("All markets")), *common.scope_choices()])


class AskForRemoval(CommandPage):
    roles = BROKERS
    title = _("Ask for a removal")
    form_class = ReachForm
    submit = _("Send the request")
    lead = _("Your firm's open orders and waiting stops stay on the market until the session operator decides.")

    def perform(self, data: dict[str, Any]) -> Done:
        emergency.request_removal(by=self.user, **common.with_scope(data))
        return Done(_("The request is sent."), url("removal-requests"))


class RequestCommand(CommandPage):
    roles = CONTROL

    def facts(self) -> Sequence[Fact]:
        request = queries.removal_request(self.user, self.kwargs["id"])
        count = len(Selection.asked_in(request).owners(Reference()))
        return [
            *((column.label, column.value(request)) for column in _REQUEST_COLUMNS),
            (_("Orders on the market now"), count),
        ]


class GrantRequest(RequestCommand):
    title = _("Remove orders on request")
    form_class = common.NoteForm
    submit = _("Remove orders")
    tone = "danger"
    lead = _("Removed orders cannot be brought back.")

    def perform(self, data: dict[str, Any]) -> Done:
        request = emergency.grant_removal(by=self.user, request_id=self.kwargs["id"], **data)
        return Done(Phrase("Orders removed: %(count)s.", count=request.removed))


class DeclineRequest(RequestCommand):
    title = _("Decline a member's request")
    form_class = forms.ReasonForm
    submit = _("Decline")

    def perform(self, data: dict[str, Any]) -> Done:
        emergency.decline_removal(by=self.user, request_id=self.kwargs["id"], **data)
        return Done(_("The request is declined."))


class RemovalForm(ReachForm):
    member = django_forms.ChoiceField(
        label=_("Member"), required=False, help_text=_("All members' orders can be removed only during a suspension.")
    )
    orders = forms.TextField(
        label=_("Only the orders with these numbers"),
        max_length=emergency.MAX_NAMED_ORDERS * 20,
        required=False,
        help_text=_("Separate them with commas or spaces."),
    )
    field_order = ["member", "scope", "orders"]

    def prepare(self) -> None:
        super().prepare()
        members = queries.admitted_members()
        self.offer(
            "member",
            [("", gettext("All members")), *((member.code, f"{member.code} · {member.name}") for member in members)],
        )

    def clean_orders(self) -> list[int]:
        numbers = re.findall(r"[^\s,;]+", self.cleaned_data["orders"])
        if wrong := [number for number in numbers if not re.fullmatch(r"[0-9]{1,18}", number)]:
            raise ValidationError(gettext("“%(text)s” is not an order's number."), params={"text": wrong[0][:20]})
        if len(numbers) > (most := emergency.MAX_NAMED_ORDERS):
            raise ValidationError(gettext("Name at most %(most)s orders at a time."), params={"most": most})
        return [int(number) for number in numbers]


class RemoveOrders(CommandPage):
    roles = CONTROL
    title = _("Remove orders by decision")
    form_class = RemovalForm
    submit = _("Remove orders")
    tone = "danger"
    field_names = {"instrument": "scope"}
    lead = _("For orders duplicated by mistake, or those left in the book by a suspension.")

    def confirmation(self, data: dict[str, Any]) -> Confirmation:
        chosen = {name: value for name, value in common.with_scope(data).items() if name != "reason"}
        owners = emergency.removable(Reference(), Selection(**chosen))
        facts: list[Fact] = [
            (_("Orders on the market now"), len(owners)),
            (_("Members"), ", ".join(sorted(set(owners.values())))),
            (_REACH, data["scope"] or _("All markets")),
            (_("Reason"), data["reason"]),
        ]
        return Confirmation(_("Removed orders cannot be brought back."), facts)

    def perform(self, data: dict[str, Any]) -> Done:
        removed = emergency.remove_orders(by=self.user, **common.with_scope(data))
        return Done(Phrase("Orders removed: %(count)s.", count=len(removed)))


class ThrottleFilter(forms.FilterForm):
    limited = django_forms.BooleanField(label=_("Only members with a limit"))


class Throttles(ListPage):
    roles = OVERSIGHT
    title = _("Limits on orders per second")
    live = "all"
    filter_form = ThrottleFilter
    lead = _("New orders, changes and activations count. Cancelling and the kill switch are never limited.")
    empty = _("No member is admitted yet.")
    columns = [
        columns.code(_("Member"), "member"),
        columns.text(_("Name"), "name"),
        columns.number(_LIMIT, "orders_per_second"),
        columns.number(_("Refused this month"), "excess"),
    ]

    def rows(self) -> list[dict[str, Any]]:
        return queries.throttles(clock.today())

    def narrow(self, rows: list[dict[str, Any]], name: str, value: bool) -> list[dict[str, Any]]:
        return [row for row in rows if row["orders_per_second"]]

    def row_actions(self, row: dict[str, Any]) -> Sequence[Action]:
        return permitted(
            self,
            (CONTROL, Action(_("Change"), url("set-throttle", row["member"]))),
            (CONTROL, Action(_("Remove orders"), url("remove-orders", member=row["member"]))),
        )


class ThrottleForm(forms.Form):
    orders_per_second = forms.ScaledField(
        label=_LIMIT, maximum=emergency.MAX_ORDERS_PER_SECOND, required=False, help_text=_("Leave empty for no limit.")
    )
    reason = forms.ReasonField()


class SetThrottle(CommandPage):
    roles = CONTROL
    title = _("Limit on orders per second")
    form_class = ThrottleForm

    @cached_property
    def member(self) -> Member:
        return Reference().member(self.kwargs["member"])

    def facts(self) -> Sequence[Fact]:
        return [(_("Member"), self.member.code), (_("Name"), self.member.name)]

    def initial(self) -> dict[str, Any]:
        return {"orders_per_second": self.member.orders_per_second}

    def perform(self, data: dict[str, Any]) -> Done:
        emergency.set_throttle(by=self.user, member=self.member.code, **data)
        return Done(_("The limit is saved, and the member is told."), url("throttles"))
