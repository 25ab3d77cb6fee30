"""Requests to cancel trades, as each user may see them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import OuterRef, Prefetch, Q, QuerySet
from django.db.models.functions import JSONObject

from exchange.members.models import User
from exchange.rules.markets import REGULATED
from exchange.rules.refusal import Refusal
from exchange.sequencer.models import ScheduledStep
from exchange.supervision.hooks import CLEARING_RUN
from exchange.supervision.models import CancellationRequest, RequestedTrade
from exchange.supervision.models.cancellations import UNDECIDED, RequestStatus
from exchange.trading.models import Trade
from exchange.trading.queries import trades_seen_by

TIME_TO_ASK = TIME_TO_ANSWER = timedelta(minutes=15)
MAX_TRADES = 200
# A request's status is the first of these that any of its trades has.
_PRECEDENCE = ("asked", "consented", "cancelled", "declined", "withdrawn", "refused")


def status_of(statuses: Iterable[str]) -> str:
    return min(statuses, key=_PRECEDENCE.index)


def next_clearing_run(after: datetime) -> datetime | None:
    """When clearing first runs after `after`. None until that run is scheduled, at the start of its day."""
    runs = ScheduledStep.objects.filter(step=CLEARING_RUN.get().name, due_at__gt=after)
    return runs.order_by("due_at", "id").values_list("due_at", flat=True).first()


def cancellable_trades(user: User, ids: Sequence[int], now: datetime) -> list[Trade]:
    """These trades, if the user may see them all and all can still be cancelled."""
    if not 0 < len(ids) <= MAX_TRADES:
        raise Refusal("invalid", "Name from 1 to %(most)s trades.", field="trades", most=MAX_TRADES)
    trades = list(trades_seen_by(user).filter(id__in=ids).select_related("instrument").order_by("id"))
    if missing := set(ids) - {trade.id for trade in trades}:
        raise Refusal("not_found", "There is no trade %(id)s.", field="trades", id=min(missing))
    for trade in trades:
        if not trade.instrument.rules.regulated:
            raise Refusal("not_allowed", "Trades in property rights (RPM) cannot be cancelled.", field="trades")
        if trade.status == Trade.Status.CANCELLED:
            raise Refusal("wrong_state", "Trade %(id)s is already cancelled.", field="trades", id=trade.id)
    require_uncleared(trades, now)
    return trades


def askable_trades(user: User, ids: Sequence[int], now: datetime) -> list[Trade]:
    """These trades, if their party can still put them in one request."""
    trades = cancellable_trades(user, ids, now)
    if len({trade.instrument_id for trade in trades}) > 1:
        raise Refusal("invalid", "One request covers trades in one instrument.", field="trades")
    if now >= (deadline := trades[0].at + TIME_TO_ASK):
        raise Refusal(
            "too_late",
            "The 15 minutes for a request about trade %(id)s ended at %(deadline)s.",
            field="trades",
            id=trades[0].id,
            deadline=deadline,
        )
    if pending := RequestedTrade.objects.filter(trade__in=trades, status__in=UNDECIDED).first():
        raise Refusal("wrong_state", "A request about trade %(id)s is under way.", field="trades", id=pending.trade_id)
    return trades


def require_uncleared(trades: Sequence[Trade], now: datetime) -> None:
    """Refuse if any of the trades has been through a clearing run. They must be sorted oldest first."""
    run = next_clearing_run(trades[0].at) if trades else None
    for trade in trades:
        # A futures trade keeps its status through a run.
        if trade.status != Trade.Status.CONCLUDED or (run and run <= now):
            raise Refusal("too_late", "Trade %(id)s has already been through a clearing run.", id=trade.id)


def trades_open_to_request(user: User, now: datetime, *, named: Sequence[int]) -> list[Trade]:
    """The member's trades for which it can still ask: those named, and then the newest."""
    earliest = now - TIME_TO_ASK
    recent = trades_seen_by(user).filter(day__gte=earliest.date(), at__gt=earliest, status=Trade.Status.CONCLUDED)
    pending = RequestedTrade.objects.filter(status__in=UNDECIDED).values("trade")
    recent = recent.filter(instrument__market__in=REGULATED).exclude(id__in=pending).select_related("instrument")
    return [*recent.filter(id__in=named), *recent.exclude(id__in=named).order_by("-id")[:MAX_TRADES]]


def requests_seen_by(user: User) -> QuerySet[CancellationRequest]:
    items = Prefetch("items", RequestedTrade.objects.select_related("trade__instrument"))
    requests = CancellationRequest.objects.prefetch_related(items)
    if user.member_id is None:
        return requests
    answering = RequestedTrade.objects.filter(other_party=user.member_id).values("request")
    return requests.filter(Q(requester=user.member_id) | Q(id__in=answering))


def with_status(user: User, requests: QuerySet[CancellationRequest], status: str) -> QuerySet[CancellationRequest]:
    """Narrow by the status that this user sees."""
    if user.member_id is None:
        return requests.filter(status=status)
    own = RequestedTrade.objects.filter(other_party=user.member_id, status=status).values("request")
    mine = Q(requester=user.member_id)
    return requests.filter((mine & Q(status=status)) | (~mine & Q(id__in=own)))


def listed_requests(user: User) -> QuerySet[Any]:
    """Requests for a list. `listed` holds a few columns of each one's trades, which is cheaper than a prefetch."""
    items = RequestedTrade.objects.filter(request=OuterRef("pk")).order_by("id")
    columns = JSONObject(trade_id="trade", other_party_id="other_party", status="status")
    return requests_seen_by(user).prefetch_related(None).annotate(listed=ArraySubquery(items.values(item=columns)))


def request_of(user: User, request_id: int) -> CancellationRequest:
    for request in requests_seen_by(user).filter(id=request_id):
        return request
    raise Refusal("not_found", "There is no cancellation request %(id)s.", id=request_id)


@dataclass(frozen=True)
class SeenRequest:
    """A request as one user may see it.

    The other party sees its own trades, and nothing that the requester wrote. No member learns who the other is.
    """

    request: CancellationRequest
    user: User
    # What `listed_requests` has read of the request's trades.
    listed: Sequence[Any] = ()

    @property
    def is_staff(self) -> bool:
        return self.user.member_id is None

    @property
    def is_own(self) -> bool:
        return self.user.member_id == self.request.requester_id

    @property
    def is_whole(self) -> bool:
        """Whether the user sees the whole request."""
        return self.is_staff or self.is_own

    @cached_property
    def items(self) -> list[RequestedTrade]:
        every = self.listed or self.request.items.all()
        return [item for item in every if self.is_whole or item.other_party_id == self.user.member_id]

    @property
    def status(self) -> str:
        return status_of(item.status for item in self.items)

    @property
    def trade(self) -> int:
        return self.items[0].trade_id

    @property
    def awaits_my_answer(self) -> bool:
        return any(
            item.other_party_id == self.user.member_id and item.status == RequestStatus.ASKED for item in self.items
        )

    @property
    def requester(self) -> str | None:
        return self.request.requester_id if self.is_whole else None

    @property
    def explanation(self) -> str:
        return self.request.explanation if self.is_whole else ""

    @property
    def fee_grosze(self) -> int | None:
        return self.request.fee_grosze if self.is_whole else None

    @property
    def decision_reason(self) -> str:
        return self.request.decision_reason if self.is_staff else ""


def awaiting_answer(user: User) -> QuerySet[CancellationRequest]:
    asked = RequestedTrade.objects.filter(other_party=user.member_id or "", status=RequestStatus.ASKED)
    return CancellationRequest.objects.filter(status=RequestStatus.ASKED, id__in=asked.values("request"))


def next_to_answer(user: User) -> CancellationRequest | None:
    """Of the requests that await the answer of the user's member, the one with the earliest deadline."""
    return awaiting_answer(user).order_by("answer_by", "id").first()
