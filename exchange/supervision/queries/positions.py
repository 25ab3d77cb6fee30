"""Positions in allowances, measured against the supervisor's limits."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum, TextField
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast

from exchange.members.models import Account, User
from exchange.rules.refusal import Refusal
from exchange.rules.units import WHOLE_BP
from exchange.supervision.models import CarriedPositions, HedgingApplication, PositionLimit
from exchange.trading.models import HedgingCode, Trade


@dataclass(frozen=True)
class Exposure:
    """Purchases less sales of one holder: a member on its own accounts together, or one client's account."""

    instrument: str
    member: str
    holder: str
    net: int
    hedged: int
    limit: int

    @property
    def counted(self) -> int:
        return self.net - self.hedged

    @property
    def used_bp(self) -> int:
        return abs(self.counted) * WHOLE_BP // self.limit

    @property
    def exceeded(self) -> bool:
        return abs(self.counted) > self.limit


def limits() -> QuerySet[PositionLimit]:
    return PositionLimit.objects.all()


def limits_in_force() -> QuerySet[PositionLimit]:
    return PositionLimit.objects.filter(ended_at=None).order_by("instrument")


def exposures(member: str | None = None) -> list[Exposure]:
    """Positions in each instrument that has a limit, of one member or of all. The nearest to its limit is first."""
    unsorted = [exposure for limit in limits_in_force() for exposure in _exposures(limit, member)]
    return sorted(unsorted, key=lambda exposure: (-exposure.used_bp, exposure.instrument, exposure.holder))


def _exposures(limit: PositionLimit, member: str | None) -> list[Exposure]:
    return [
        Exposure(limit.instrument_id, owner, holder, net, hedged, limit.quantity)
        for owner, holder, net, hedged in positions_after(carried(limit.instrument_id))
        if member in (None, owner)
    ]


def carried(instrument: str) -> CarriedPositions:
    return CarriedPositions.objects.filter(instrument=instrument).first() or CarriedPositions(instrument_id=instrument)


def trades_after(start: CarriedPositions) -> QuerySet[Trade]:
    return Trade.objects.filter(instrument=start.instrument_id, id__gt=start.last_trade)


def positions_after(start: CarriedPositions, *, last_trade: int | None = None) -> list[tuple[str, str, int, int]]:
    """The rows of `start`, with the later trades added: all of them, or those up to `last_trade`."""
    totals: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for owner, holder, net, hedged in start.positions:
        totals[owner, holder].update(net=net, hedged=hedged)
    uncancelled = trades_after(start).exclude(status=Trade.Status.CANCELLED)
    if last_trade is not None:
        uncancelled = uncancelled.filter(id__lte=last_trade)
    revoked = HedgingCode.objects.filter(code=OuterRef("code"), revoked_at__lt=OuterRef("at"))
    for party, order, sign in (("buyer", "buy_order", 1), ("seller", "sell_order", -1)):
        trades = uncancelled.alias(
            code=Cast(KeyTextTransform("hedging_code", f"{order}__regulatory_fields"), TextField())
        )
        part = Sum("quantity", filter=Q(code__gt="") & ~Exists(revoked), default=0)
        sums = trades.values_list(party, f"{party}_account", f"{party}_account__kind")
        for owner, account, kind, whole, hedging in sums.annotate(Sum("quantity"), part=part):
            holder = account if kind == Account.Kind.CLIENT else owner
            totals[owner, holder].update(net=sign * whole, hedged=sign * hedging)
    return [(owner, holder, total["net"], total["hedged"]) for (owner, holder), total in totals.items()]


def applications_seen_by(user: User) -> QuerySet[HedgingApplication]:
    applications = HedgingApplication.objects.all()
    return applications.filter(member=user.member_id) if user.member_id else applications


def application_of(user: User, application_id: int) -> HedgingApplication:
    for application in applications_seen_by(user).filter(id=application_id):
        return application
    raise Refusal("not_found", "There is no application %(id)s.", id=application_id)
