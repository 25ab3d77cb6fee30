"""Positions and margins, worked out from the futures trades that are neither cancelled nor delivered."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Q, QuerySet, Sum

from clearing.futures import parameters
from clearing.futures.models import DeliveredPosition
from clearing.futures.queries import series
from clearing.queries import balances
from exchange.markets.reference import Reference
from exchange.rules import margin
from exchange.rules.instruments import PMOZE_A
from exchange.rules.margin import Position, Requirement
from exchange.sequencer.turn import Turn
from exchange.trading.models import StockCover, Trade
from exchange.trading.queries import unsettled_trades


def undelivered_trades(codes: Collection[str]) -> QuerySet[Trade]:
    return unsettled_trades().filter(instrument__in=codes)


def positions(reference: Reference, *, member: str | None = None, codes: Sequence[str] | None = None) -> list[Position]:
    """Positions in order of account and expiry, including those whose net is zero."""
    codes = [listed.code for listed in series.listed(reference)] if codes is None else codes
    trades = undelivered_trades(codes).order_by()
    if member:
        trades = trades.filter(Q(buyer=member) | Q(seller=member))
    sums = trades.values_list("instrument", "buyer", "buyer_account", "seller", "seller_account").annotate(
        contracts=Sum("quantity"), value=Sum("value_grosze")
    )
    nets: Counter[tuple[str, str, str]] = Counter()
    costs: Counter[tuple[str, str, str]] = Counter()
    for code, buyer, buyer_account, seller, seller_account, contracts, value in sums:
        for key, sign in (((buyer, buyer_account, code), 1), ((seller, seller_account, code), -1)):
            if member in (None, key[0]):
                nets[key] += sign * contracts
                costs[key] += sign * value
    marks = _mark_prices(reference, {code for _member, _account, code in nets})
    held = [Position(*key, net, costs[key], marks[key[2]]) for key, net in nets.items()]
    return sorted(held, key=lambda position: (position.account, codes.index(position.instrument)))


def _mark_prices(reference: Reference, codes: Collection[str]) -> dict[str, int]:
    """Each series' latest settlement price, or its reference price until it has one."""
    marks = {}
    for code, (_day, settled_grosze) in series.latest_prices(list(codes)).items():
        price_grosze = settled_grosze or reference.instruments[code].reference_price_grosze
        assert price_grosze is not None, "a series cannot trade without a reference price"
        marks[code] = price_grosze
    return marks


def requirements(reference: Reference, day: date, held: Sequence[Position]) -> dict[str, Requirement]:
    by_member = defaultdict(list)
    for position in held:
        by_member[position.member].append(position)
    rate_bp = reference.value(parameters.MARGIN_RATE, day)
    return {member: margin.requirement(own, rate_bp) for member, own in by_member.items()}


@dataclass(frozen=True)
class MarginSummary:
    member: str
    cash_grosze: int
    # As the last clearing run left it.
    limit_grosze: int
    # What a clearing run would set now.
    needed: Requirement

    @property
    def margin_grosze(self) -> int:
        return self.cash_grosze - self.limit_grosze


def margin_summaries(reference: Reference, day: date, member: str | None = None) -> list[MarginSummary]:
    """One member's, or those of all members that have futures trades, a margin or a margin call."""
    needed = requirements(reference, day, positions(reference, member=member))
    members = [member] if member else list(reference.members)
    cash, limits = balances.cash_by_member(members), balances.limits_by_member(members)
    return [
        MarginSummary(code, cash[code], limits[code], needed.get(code, Requirement(0, 0)))
        for code in members
        if member or code in needed or limits[code] != cash[code] or limits[code] < 0
    ]


@dataclass(frozen=True)
class Obligation:
    """What a short in a series close to expiry has to deliver, and what its account can still offer."""

    position: Position
    delivery_at: datetime
    available: int

    @property
    def missing(self) -> int:
        return max(0, self.position.rights_to_deliver - self.available)


def near_expiry(reference: Reference, day: date) -> list[str]:
    warning_days = reference.value(parameters.WARNING_DAYS, day)
    return [listed.code for listed in series.listed(reference) if (series.expiry_of(listed) - day).days <= warning_days]


def obligations(reference: Reference, day: date, member: str | None = None) -> list[Obligation]:
    return obligations_among(reference, day, positions(reference, member=member, codes=near_expiry(reference, day)))


def obligations_among(reference: Reference, day: date, held: Sequence[Position]) -> list[Obligation]:
    codes = near_expiry(reference, day)
    shorts = [position for position in held if position.net < 0 and position.instrument in codes]
    stocks = StockCover.objects.filter(instrument=PMOZE_A.code, account__in=[short.account for short in shorts])
    available = {stock.account_id: stock.totals().available for stock in stocks}
    return [
        Obligation(
            short,
            series.delivery_of(reference, reference.instruments[short.instrument]),
            available.get(short.account, 0),
        )
        for short in shorts
    ]


def delivered(member: str | None) -> QuerySet[DeliveredPosition]:
    """One member's delivered positions, or all members' if `member` is None."""
    return DeliveredPosition.objects.filter(member=member) if member else DeliveredPosition.objects.all()


def margin_needed(turn: Turn, member: str) -> int:
    """What the member's present positions would need, in grosze."""
    return margins_needed(turn, member).get(member, 0)


def margins_needed(turn: Turn, member: str | None = None) -> dict[str, int]:
    held = positions(turn.reference, member=member)
    by_member = requirements(turn.reference, turn.today, held)
    return {code: requirement.total_grosze for code, requirement in by_member.items()}
