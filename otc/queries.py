"""Reading deals, requests for extra deals, and the totals that members see before the public does."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Q, QuerySet, Sum

from exchange.markets.reference import Reference
from exchange.members.models import User
from exchange.publication.models import Result, Segment
from exchange.rules.calendar import at_minute, day_of, moment
from exchange.rules.cover import Cover
from exchange.rules.orders import Side
from exchange.rules.refusal import Refusal
from exchange.sequencer.models import Entry
from exchange.supervision.hooks import DroppedDeal
from exchange.trading import queries as trading
from exchange.trading.models import StockCover, Trade
from otc import events, parameters, rules
from otc.models import Deal, ExtraDeal

_RELATED = ("instrument", "buyer", "seller")


def deals_of(member: str | None) -> QuerySet[Deal]:
    """The deals that a member is party to. The staff (None) see all."""
    deals = Deal.objects.select_related(*_RELATED)
    return deals if member is None else deals.filter(Q(buyer=member) | Q(seller=member))


def deal_of(member: str | None, deal_id: int) -> Deal:
    for deal in deals_of(member).filter(id=deal_id):
        return deal
    raise Refusal("not_found", "You have no deal %(id)s.", id=deal_id)


def open_deals(member: str | None = None) -> QuerySet[Deal]:
    """In the order in which they will be taken."""
    return deals_of(member).filter(status__in=Deal.OPEN).order_by("priority")


def has_open_deals(account: str) -> bool:
    return open_deals().filter(Q(buyer_account=account) | Q(seller_account=account)).exists()


def dropped_deals(day: date) -> Iterator[DroppedDeal]:
    """The confirmed deals that were dropped since the start of `day`."""
    for entry in Entry.objects.filter(kind=events.OtcDropped.KIND, at__gte=moment(day)).order_by("seq"):
        if (dropped := events.OtcDropped.read(entry)).confirmed:
            yield DroppedDeal(dropped.deal, dropped.buyer, dropped.seller, dropped.instrument, dropped.reason)


def _proposed_by(member: str) -> Q:
    return Q(buyer=member, side=Side.BUY) | Q(seller=member, side=Side.SELL)


def awaiting(member: str) -> QuerySet[Deal]:
    """The proposals and the requests to withdraw that wait for this member's answer."""
    asked = Q(status=Deal.Status.CONFIRMED, withdrawal_asked_by__isnull=False) & ~Q(withdrawal_asked_by=member)
    return open_deals(member).filter(asked | Q(status=Deal.Status.PROPOSED) & ~_proposed_by(member))


def codes_used_by(member: str) -> QuerySet[Deal]:
    """The deals in which this member named a valid OTC code."""
    return deals_of(member).filter(_proposed_by(member), cleared=True)


def namings(member: str, *, among: int) -> QuerySet[Deal]:
    """One of this member's proposals for each name that it gave a counterparty, among its last confirmed deals."""
    recent = deals_of(member).exclude(confirmed_at=None).order_by("-id").values("id")[:among]
    return deals_of(member).filter(_proposed_by(member), id__in=recent).order_by("named_as", "-id").distinct("named_as")


def _cover_of(member: str) -> Cover:
    stock = StockCover.objects.filter(account__member=member)
    return Cover(
        {member: trading.cash_cover(member)}, {(row.account_id, row.instrument_id): row.totals() for row in stock}
    )


def uncovered(member: str) -> dict[int, Refusal]:
    """Which of a member's confirmed deals its own side would fail if they were taken now, and why, by id.

    Every counterparty is assumed to hold up its side.
    """
    taken = open_deals(member).filter(status=Deal.Status.CONFIRMED)
    # Every page of a broker asks, and mostly there is none.
    if not taken.exists():
        return {}
    cover, failing = _cover_of(member), {}
    for deal in taken:
        try:
            rules.require_cover(cover, deal, member)
        except Refusal as refusal:
            failing[deal.id] = refusal
            continue
        sign = 1 if deal.side_of(member) is Side.BUY else -1
        cover.change_stock(deal.account_of(member) or member, deal.instrument_id).held += sign * deal.quantity
        if deal.cleared:
            cover.change_cash(member).unsettled_milli += sign * deal.value_milli
    return failing


def totals_from(reference: Reference, now: datetime) -> datetime:
    """When members get to see today's totals."""
    today = day_of(now)
    return at_minute(today, reference.value(parameters.TOTALS_FROM, today))


def totals(now: datetime) -> QuerySet[Result]:
    """The OTC results that members may see at this moment."""
    results = Result.objects.filter(segment=Segment.OTC, superseded_at=None).select_related("instrument")
    return results if now >= totals_from(Reference(), now) else results.exclude(day=day_of(now), published_at=None)


def missing(account: str, instrument: str) -> int:
    """The account's shortfall: its suspended sales less its free holdings."""
    stuck = Trade.objects.filter(status=Trade.Status.SUSPENDED, instrument=instrument, seller_account=account)
    held = StockCover.objects.filter(account=account, instrument=instrument).values_list("held", flat=True).first()
    return max(0, int(stuck.aggregate(sold=Sum("quantity", default=0))["sold"]) - (held or 0))


def extra_deals_seen_by(user: User) -> QuerySet[ExtraDeal]:
    requests = ExtraDeal.objects.select_related(*_RELATED)
    return requests if user.member_id is None else requests.filter(buyer=user.member_id)


def extra_deal_seen_by(user: User, extra_id: int) -> ExtraDeal:
    for extra in extra_deals_seen_by(user).filter(id=extra_id):
        return extra
    raise Refusal("not_found", "There is no request %(id)s.", id=extra_id)


def live_deal(extra: ExtraDeal) -> Deal | None:
    """The deal made under a request, unless it has fallen through."""
    return extra.deals.filter(status__in=[*Deal.OPEN, Deal.Status.ACCEPTED]).first()
