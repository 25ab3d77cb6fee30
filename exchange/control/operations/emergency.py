"""Removing members' orders, and throttling them."""

from collections.abc import Collection
from dataclasses import dataclass

from django.urls import reverse

from exchange.control import events, queries
from exchange.control.models import RemovalRequest, Request
from exchange.control.operations.answers import record_answer
from exchange.control.operations.notifying import with_reason
from exchange.markets.reference import Reference
from exchange.members import roles
from exchange.members.models import Member, User
from exchange.rules.orders import Status
from exchange.rules.refusal import Phrase, Refusal
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.trading.models import Order
from exchange.trading.operations import sessions

MAX_ORDERS_PER_SECOND = 100_000
MAX_NAMED_ORDERS = 1000
ON_REQUEST = "removed_on_request"
BY_DECISION = "removed_by_decision"


@dataclass(frozen=True)
class Selection:
    """Orders on the market: open ones and waiting stops. Each condition that is given narrows it."""

    member: str | None = None
    market: str | None = None
    instrument: str | None = None
    orders: Collection[int] = ()
    # Close-out orders are placed by the exchange in a member's name, so the member cannot have them removed.
    spare_close_outs: bool = False

    @classmethod
    def asked_in(cls, request: RemovalRequest) -> "Selection":
        return cls(request.member_id, request.market, request.instrument_id, spare_close_outs=True)

    def owners(self, reference: Reference) -> dict[int, str]:
        """The member of each selected order, by the order's number."""
        orders = Order.objects.filter(status__in=(Status.OPEN, Status.WAITING))
        if self.member:
            orders = orders.filter(member=reference.member(self.member))
        if self.market:
            orders = orders.filter(instrument__market=self.market)
        if self.instrument:
            orders = orders.filter(instrument=reference.instrument(self.instrument))
            if self.market and reference.instruments[self.instrument].market != self.market:
                raise Refusal(
                    "invalid",
                    "%(code)s is not traded on %(market)s.",
                    field="instrument",
                    code=self.instrument,
                    market=self.market,
                )
        if self.spare_close_outs:
            orders = orders.filter(close_out=False)
        owners = dict((orders.filter(id__in=self.orders) if self.orders else orders).values_list("id", "member"))
        if missing := set(self.orders) - set(owners):
            raise Refusal(
                "wrong_state", "Order %(id)s is not among these orders on the market.", field="orders", id=min(missing)
            )
        return owners


def remove_orders(
    *,
    by: User,
    reason: str,
    member: str | None = None,
    market: str | None = None,
    instrument: str | None = None,
    orders: Collection[int] = (),
) -> list[int]:
    """Remove orders by the exchange's decision. Removing all members' orders needs a suspension of trading."""
    with sequenced(by) as turn:
        owners = removable(turn.reference, Selection(member, market, instrument, orders))
        turn.journal(
            events.OrdersRemovalDecided(
                member=member or "",
                instrument=instrument or "",
                market=market or "",
                orders=sorted(owners),
                reason=reason,
            )
        )
        text = with_reason(Phrase("The exchange has decided to remove orders of your firm."), reason)
        _notify_brokers(turn, set(owners.values()), "removal_decided", Phrase("Why your orders were removed"), text)
        return sorted(sessions.remove_orders(turn, lambda order: order.id in owners, reason=BY_DECISION))


def removable(reference: Reference, selection: Selection) -> dict[int, str]:
    """The orders that `remove_orders` would remove, as `Selection.owners` gives them."""
    owners = selection.owners(reference)
    if not (selection.member or selection.orders):
        if selection.instrument:
            suspended = reference.is_suspended(reference.instruments[selection.instrument])
        else:
            suspended = any(
                suspension.market == selection.market and not suspension.instrument_id
                for suspension in reference.suspensions
            )
        if not suspended:
            raise Refusal(
                "wrong_state",
                "Name a member or orders, or else a market or instrument that is suspended.",
                field="member",
            )
    return owners


def request_removal(
    *, by: User, reason: str, market: str | None = None, instrument: str | None = None
) -> RemovalRequest:
    """A member asks in writing that the exchange remove its orders."""
    member = by.member_code
    with sequenced(by) as turn:
        Selection(member, market, instrument).owners(turn.reference)
        scope = {"member_id": member, "market": market or "", "instrument_id": instrument or None}
        if RemovalRequest.objects.filter(**scope, decided_at=None).exists():
            raise Refusal("duplicate", "Your firm has asked for this already, and the request is waiting.")
        request = RemovalRequest.objects.create(at=turn.now, by=by, reason=reason, **scope)
        turn.journal(
            events.OrdersRemovalRequested(
                member=member, instrument=instrument or "", id=request.id, market=request.market, reason=reason
            )
        )
        title = Phrase("%(member)s asks for the removal of its orders", member=member)
        text = with_reason(Phrase("The request covers: %(scope)s.", scope=queries.reach_of(request)), reason)
        notices.notify(
            turn, notices.staff(roles.CONTROL), "removal_requested", title, text, link=reverse("removal-requests")
        )
        return request


def grant_removal(*, by: User, request_id: int, reason: str = "") -> RemovalRequest:
    with sequenced(by) as turn:
        request = queries.removal_request(by, request_id)
        record_answer(
            turn, request, events.OrdersRemovalGranted, Request.Status.GRANTED, reason, member=request.member_id
        )
        owners = Selection.asked_in(request).owners(turn.reference)
        request.removed = len(sessions.remove_orders(turn, lambda order: order.id in owners, reason=ON_REQUEST))
        request.save()
        text = with_reason(Phrase("Orders removed: %(count)s.", count=request.removed), reason)
        _notify_brokers(
            turn,
            {request.member_id},
            "removal_granted",
            Phrase("Your request to remove orders is granted"),
            text,
            link=reverse("removal-requests"),
        )
        return request


def decline_removal(*, by: User, request_id: int, reason: str) -> RemovalRequest:
    with sequenced(by) as turn:
        request = queries.removal_request(by, request_id)
        record_answer(
            turn, request, events.OrdersRemovalDeclined, Request.Status.DECLINED, reason, member=request.member_id
        )
        request.save()
        text = with_reason(Phrase("Your orders stay on the market."), reason)
        _notify_brokers(
            turn,
            {request.member_id},
            "removal_declined",
            Phrase("Your request to remove orders is declined"),
            text,
            link=reverse("removal-requests"),
        )
        return request


def set_throttle(*, by: User, member: str, orders_per_second: int | None, reason: str) -> None:
    """Limit how many orders a member places, modifies and activates in a second. None lifts the limit."""
    with sequenced(by) as turn:
        turn.reference.member(member)
        Member.objects.filter(code=member).update(orders_per_second=orders_per_second)
        turn.reference_changed()
        turn.journal(events.MemberThrottled(member=member, orders_per_second=orders_per_second, reason=reason))
        text = Phrase("Your firm's orders are no longer limited.")
        if orders_per_second:
            text = Phrase(
                "Orders that your firm may send in a second: %(limit)s. Cancelling is never limited.",
                limit=orders_per_second,
            )
        _notify_brokers(
            turn, {member}, "throttle_changed", Phrase("Limit on orders per second"), with_reason(text, reason)
        )


def _notify_brokers(turn: Turn, members: set[str], kind: str, title: Phrase, text: Phrase, link: str = "") -> None:
    notices.notify(turn, notices.members(*members) & notices.staff(roles.BROKERS), kind, title, text, link=link)
