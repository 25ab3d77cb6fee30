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
    """Every field but the commitment is None until the day's seed is public."""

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
        """A shell command that prints the commitment, and then the digest."""
        if self.seed is None or self.text is None:
            return None
        return "; ".join(f"printf %s {shlex.quote(text)} | sha256sum" for text in (self.seed, self.text))


@dataclass(frozen=True)
class CurvePoint:
    price_grosze: int
    quantity: int
    # The cumulative quantity at this price or a better one.
    total: int


def _curve(levels: list[list[int]]) -> list[CurvePoint]:
    totals = accumulate(quantity for _price, quantity in levels)
    return [CurvePoint(price, quantity, total) for (price, quantity), total in zip(levels, totals, strict=True)]


@dataclass(frozen=True)
class Auction:
    """An auction or a balancing, with the seed that decided any draw in it."""

    record: CallAuction
    seed: DaySeed | None

    @property
    def demand(self) -> list[CurvePoint]:
        return _curve(self.record.bids)

    @property
    def supply(self) -> list[CurvePoint]:
        return _curve(self.record.asks)

    @property
    def draw(self) -> Draw | None:
        record = self.record
        if record.low_grosze == record.high_grosze or not self.seed:
            return None
        if not (seed := self.seed.public_seed):
            return Draw(self.seed.commitment)
        digest = draw_digest(seed, record.instrument_id, record.number)
        return Draw(
            self.seed.commitment, seed, f"{seed}:{record.instrument_id}:{record.number}", digest.hex(), digest[-1]
        )


def seed_of(day: date) -> DaySeed | None:
    return DaySeed.objects.filter(day=day).first()


def auctions_of(day: date) -> list[Auction]:
    """The auctions of that day's closed sessions, except in instruments whose trades the board still holds back."""
    closed = Result.objects.filter(CURRENT, day=day, instrument=OuterRef("instrument"), segment=Segment.SESSION)
    records = list(CallAuction.objects.filter(Exists(closed), day=day).select_related("instrument"))
    instruments = {record.instrument for record in records}
    withheld = {instrument for instrument in instruments if feed.withholds(instrument, day)}
    seed = seed_of(day)
    records.sort(key=lambda record: (listing_order(record.instrument), record.number))
    return [Auction(record, seed) for record in records if record.instrument not in withheld]


def auction(day: date, code: str, number: int) -> Auction:
    for candidate in auctions_of(day):
        if (candidate.record.instrument_id, candidate.record.number) == (code, number):
            return candidate
    raise Refusal("not_found", "No such auction is public. Auctions are published when their session closes.")
