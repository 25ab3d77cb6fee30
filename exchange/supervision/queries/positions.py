"""Positions in allowances, measured against the supervisor's limits."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from django.db.models import Q, QuerySet, Sum

from exchange.members.models import Account, User
from exchange.rules.refusal import Refusal
from exchange.rules.units import WHOLE_BP
from exchange.supervision.models import HedgingApplication, PositionLimit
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


def limits_in_force() -> QuerySet[PositionLimit]:
    return PositionLimit.objects.filter(ended_at=None).order_by("instrument")


def exposures(member: str | None = None) -> list[Exposure]:
    """In each instrument that has a limit: a member's holders or all, the fullest first."""
    found = [exposure for limit in limits_in_force() for exposure in _exposures(limit, member)]
    return sorted(found, key=lambda one: (-one.used_bp, one.instrument, one.holder))


def _exposures(limit: PositionLimit, member: str | None) -> list[Exposure]:
    standing = Trade.objects.filter(instrument=limit.instrument_id).exclude(status=Trade.Status.CANCELLED)
    revoked = list(HedgingCode.objects.exclude(revoked_at=None).values_list("code", "revoked_at"))
    totals: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for party, order, sign in (("buyer", "buy_order", 1), ("seller", "sell_order", -1)):
        code = f"{order}__particulars__hedging_code"
        hedged = Q((f"{order}__particulars__has_key", "hedging_code")) & ~Q((code, ""))
        for name, revoked_at in revoked:
            hedged &= ~Q((code, name), at__gt=revoked_at)
        trades = standing.filter(Q((party, member))) if member else standing
        sums = trades.values_list(party, f"{party}_account", f"{party}_account__kind")
        for owner, account, kind, whole, hedging in sums.annotate(Sum("quantity"), part=Sum("quantity", filter=hedged)):
            holder = account if kind == Account.Kind.CLIENT else owner
            totals[owner, holder].update(net=sign * whole, hedged=sign * (hedging or 0))
    return [
        Exposure(limit.instrument_id, owner, holder, total["net"], total["hedged"], limit.quantity)
        for (owner, holder), total in totals.items()
    ]


def applications_seen_by(user: User) -> QuerySet[HedgingApplication]:
    applications = HedgingApplication.objects.all()
    return applications.filter(member=user.member_id) if user.member_id else applications


def application_of(user: User, application_id: int) -> HedgingApplication:
    for application in applications_seen_by(user).filter(id=application_id):
        return application
    raise Refusal("not_found", "There is no application %(id)s.", id=application_id)
