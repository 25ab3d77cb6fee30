"""Reading deals, requests for extra deals, and the totals that members see before the public does."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Q, QuerySet, Sum

from exchange.markets.models import Instrument
from exchange.markets.reference import Reference
from exchange.members.models import Account, Member, User
from exchange.publication.models import Result, Segment
from exchange.rules.calendar import at_minute, day_of, moment
from exchange.rules.cover import Cover
from exchange.rules.markets import RPM
from exchange.rules.orders import Side
from exchange.rules.refusal import Refusal
from exchange.sequencer.models import Entry
from exchange.supervision.hooks import DroppedDeal
from exchange.trading import queries as trading
from exchange.trading.models import StockCover, Trade
from otc import events, parameters, rules
from otc.models import Deal, DealEvent, ExtraDeal

_RELATED = ("instrument", "buyer", "seller")


def rights_instruments(day: date | None = None) -> list[Instrument]:
    """The instruments of property rights; with a day, only those quoted on it."""
    instruments = Instrument.objects.quoted_on(day) if day else Instrument.objects.all()
    return sorted(instruments.filter(market=RPM), key=trading.listing_order)


def open_accounts(member: str) -> list[Account]:
    """The accounts that a member may deal on, its own first."""
    accounts = Account.objects.filter(member=member, active=True)
    return sorted(accounts, key=lambda account: (account.code != member, account.code))


def otc_code_of(member: str) -> str:
    return Member.objects.get(code=member).otc_code


def deals_of(member: str | None) -> QuerySet[Deal]:
    """The deals that a member is party to. The staff (None) see all."""
    deals = Deal.objects.select_related(*_RELATED)
    return deals if member is None else deals.filter(Q(buyer=member) | Q(seller=member))


def deals_on(member: str, day: date) -> QuerySet[Deal]:
    return deals_of(member).filter(day=day)


def deal_of(member: str | None, deal_id: int) -> Deal:
    for deal in deals_of(member).filter(id=deal_id):
        return deal
    raise Refusal("not_found", "You have no deal %(id)s.", id=deal_id)


def history_of(deal: Deal) -> QuerySet[DealEvent]:
    return deal.events.select_related("by").order_by("id")


def open_deals(member: str | None = None) -> QuerySet[Deal]:
    """Proposed and confirmed deals, in the order in which they will be accepted or dropped."""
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
    asked_to_withdraw = Q(status=Deal.Status.CONFIRMED, withdrawal_asked_by__isnull=False) & ~Q(
        withdrawal_asked_by=member
    )
    return open_deals(member).filter(asked_to_withdraw | Q(status=Deal.Status.PROPOSED) & ~_proposed_by(member))


def awaiting_ids(member: str) -> list[int]:
    return list(awaiting(member).values_list("id", flat=True))


def offers_to(member: str, *, deal_id: int | None = None) -> QuerySet[Deal]:
    """`awaiting`, oldest first: all of those deals, or only the one with `deal_id`."""
    deals = awaiting(member).order_by("id")
    return deals if deal_id is None else deals.filter(id=deal_id)


def codes_used_by(member: str) -> QuerySet[Deal]:
    """The deals in which this member named a valid OTC code."""
    return deals_of(member).filter(_proposed_by(member), cleared=True)


def recent_counterparty_codes(member: str, *, among: int) -> QuerySet[Deal]:
    """The member's latest proposal for each code by which it named a counterparty.

    Only its last `among` confirmed deals are searched.
    """
    recent = deals_of(member).exclude(confirmed_at=None).order_by("-id").values("id")[:among]
    return deals_of(member).filter(_proposed_by(member), id__in=recent).order_by("named_as", "-id").distinct("named_as")


def _cover_of(member: str) -> Cover:
    stock = StockCover.objects.filter(account__member=member)
    return Cover(
        {member: trading.cash_cover(member)}, {(row.account_id, row.instrument_id): row.totals() for row in stock}
    )


def uncovered(member: str) -> dict[int, Refusal]:
    """By deal id, the refusal for each confirmed deal that would be dropped now for this member's lack of cover.

    Every counterparty is assumed to have cover for its side.
    """
    confirmed = open_deals(member).filter(status=Deal.Status.CONFIRMED)
    # This runs for the banner on every page of a broker, who mostly has no such deal.
    if not confirmed.exists():
        return {}
    cover = _cover_of(member)
    failing = {}
    for deal in confirmed:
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


def totals_with_trades(now: datetime) -> QuerySet[Result]:
    return totals(now).filter(trades__gt=0)


def missing(account: str, instrument: str) -> int:
    """The account's shortfall: its suspended sales less its free holdings."""
    suspended_sales = Trade.objects.filter(status=Trade.Status.SUSPENDED, instrument=instrument, seller_account=account)
    held = StockCover.objects.filter(account=account, instrument=instrument).values_list("held", flat=True).first()
    return max(0, int(suspended_sales.aggregate(sold=Sum("quantity", default=0))["sold"]) - (held or 0))


def extra_deals_seen_by(user: User) -> QuerySet[ExtraDeal]:
    requests = ExtraDeal.objects.select_related(*_RELATED)
    return requests if user.member_id is None else requests.filter(buyer=user.member_id)


def count_extra_deals(user: User, status: str) -> int:
    return extra_deals_seen_by(user).filter(status=status).count()


def extra_deal_seen_by(user: User, extra_id: int) -> ExtraDeal:
    for extra in extra_deals_seen_by(user).filter(id=extra_id):
        return extra
    raise Refusal("not_found", "There is no request %(id)s.", id=extra_id)


def deals_under(member: str | None, extra: ExtraDeal) -> QuerySet[Deal]:
    """Every deal proposed under a request for an extra deal."""
    return deals_of(member).filter(extra=extra)


def live_deal(extra: ExtraDeal) -> Deal | None:
    """The deal made under a request, unless it was rejected, withdrawn or dropped."""
    return extra.deals.filter(status__in=[*Deal.OPEN, Deal.Status.ACCEPTED]).first()
