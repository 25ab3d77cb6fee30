"""Auctions and balancings as the public sees them: the curves, and the proof of a draw."""

import shlex
from dataclasses import dataclass
from datetime import date
from itertools import accumulate

from django.db.models import Exists, OuterRef

from exchange.markets.models import DaySeed
from exchange.publication.models import CURRENT, Result, Segment
from exchange.publication.queries import feed
from exchange.rules.auction import draw_digest
from exchange.rules.refusal import Refusal
from exchange.trading.models import CallAuction
from exchange.trading.queries import listing_order


@dataclass(frozen=True)
class Draw:
    """All but the commitment is None until the day's seed is public."""

    commitment: str
    seed: str | None = None
    text: str | None = None
    digest: str | None = None
    last_byte: int | None = None

    @property
    def picks(self) -> str | None:
        return None if self.last_byte is None else ("lower", "higher")[self.last_byte % 2]

    @property
    def command(self) -> str | None:
        """Prints the commitment, and then the digest."""
        if self.seed is None or self.text is None:
            return None
        return "; ".join(f"printf %s {shlex.quote(text)} | sha256sum" for text in (self.seed, self.text))


@dataclass(frozen=True)
class CurvePoint:
    price_grosze: int
    quantity: int
    # At this price or a better one.
    total: int


def _curve(levels: list[list[int]]) -> list[CurvePoint]:
    totals = accumulate(quantity for _price, quantity in levels)
    return [CurvePoint(price, quantity, total) for (price, quantity), total in zip(levels, totals, strict=True)]


@dataclass(frozen=True)
class Auction:
    call: CallAuction
    seed: DaySeed | None

    @property
    def demand(self) -> list[CurvePoint]:
        return _curve(self.call.bids)

    @property
    def supply(self) -> list[CurvePoint]:
        return _curve(self.call.asks)

    @property
    def draw(self) -> Draw | None:
        call = self.call
        if call.low_grosze == call.high_grosze or not self.seed:
            return None
        if not (seed := self.seed.public_seed):
            return Draw(self.seed.commitment)
        digest = draw_digest(seed, call.instrument_id, call.number)
        return Draw(self.seed.commitment, seed, f"{seed}:{call.instrument_id}:{call.number}", digest.hex(), digest[-1])


def auctions_of(day: date) -> list[Auction]:
    """Those of closed sessions, but for instruments whose trades the board still holds back."""
    closed = Result.objects.filter(CURRENT, day=day, instrument=OuterRef("instrument"), segment=Segment.SESSION)
    calls = list(CallAuction.objects.filter(Exists(closed), day=day).select_related("instrument"))
    held = {one for one in {call.instrument for call in calls} if feed.withholds(one, day)}
    seed = DaySeed.objects.filter(day=day).first()
    calls.sort(key=lambda call: (listing_order(call.instrument), call.number))
    return [Auction(call, seed) for call in calls if call.instrument not in held]


def auction(day: date, code: str, number: int) -> Auction:
    for one in auctions_of(day):
        if (one.call.instrument_id, one.call.number) == (code, number):
            return one
    raise Refusal("not_found", "No such auction is public. Auctions are published when their session closes.")
