"""The public feed of RIF and RTPM.

A report is a journal entry that concludes or cancels a trade. When it became public follows from its time and the
board's decisions, so nothing has to run for a delay to end, and what was once public stays so.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import cached_property
from itertools import zip_longest
from typing import Any

from django.conf import settings
from django.db.models import BigIntegerField, Count, Max, Min, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, JSONObject

from exchange.markets.models import Instrument
from exchange.publication.models import FeedDecision
from exchange.rules.calendar import DAY, day_of, moment
from exchange.rules.markets import REGULATED
from exchange.rules.orders import Side
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import RIGHTS_PER_CONTRACT, Unit
from exchange.sequencer import clock
from exchange.sequencer.models import Entry
from exchange.trading import queries as trading
from exchange.trading.models import Trade

Mode = FeedDecision.Mode
LEVELS = 5
CONCLUDED = "trade.concluded"
CANCELLED = "trade.cancelled"
_BEGINNING = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Report:
    """A trade, or its cancellation, in the terms of Regulation 2017/583. It holds nothing about the parties."""

    id: int
    instrument: Instrument
    trade_id: int
    traded_at: datetime
    published_at: datetime
    price_grosze: int
    quantity: int
    notional_grosze: int
    cancellation: bool

    instrument_code_type = "OTHR"
    price_notation = "MONE"
    currency = "PLN"
    cleared = True
    # The rules let a trade be cancelled, but never changed.
    amendment = False

    @property
    def venue(self) -> str:
        return settings.VENUE_CODE

    @property
    def trade_code(self) -> str:
        return f"{self.venue}{day_of(self.traded_at):%Y%m%d}{self.trade_id:010}"

    @property
    def allowance_type(self) -> str | None:
        return "EUAE" if self.instrument.unit == Unit.ALLOWANCE else None

    @property
    def measure(self) -> str:
        return "TOCD" if self.allowance_type else "MWh"

    @property
    def quantity_in_measure(self) -> int:
        return self.quantity if self.allowance_type else self.quantity * RIGHTS_PER_CONTRACT // 1000

    @property
    def flags(self) -> list[str]:
        return ["CANC"] if self.cancellation else []


def utc_text(at: datetime) -> str:
    return f"{at.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%f}Z"


@dataclass(frozen=True)
class Totals:
    last_price_grosze: int | None
    min_price_grosze: int | None
    max_price_grosze: int | None
    volume: int
    trades: int


def decisions(market: str) -> list[FeedDecision]:
    """A market's decisions from the oldest, starting with the live feed that needs none."""
    taken = FeedDecision.objects.filter(market=market).order_by("seq")
    return [FeedDecision(seq=0, at=_BEGINNING, market=market, mode=Mode.LIVE), *taken]


def in_force() -> list[FeedDecision]:
    """The latest decision for each market with a public feed."""
    latest = {one.market: one for one in FeedDecision.objects.order_by("market", "-seq").distinct("market")}
    return [latest.get(market) or FeedDecision(market=market, mode=Mode.LIVE) for market in REGULATED]


def restricted() -> list[FeedDecision]:
    return [decision for decision in in_force() if decision.mode != Mode.LIVE]


def headline(decision: FeedDecision) -> Phrase:
    market, minutes = decision.market, decision.delay_minutes
    if decision.mode == Mode.DELAYED:
        return Phrase("%(market)s: the public feed is delayed by %(minutes)s min", market=market, minutes=minutes)
    if decision.mode == Mode.STOPPED:
        return Phrase("%(market)s: the public feed is stopped", market=market)
    return Phrase("%(market)s: the public feed is live again", market=market)


def explanation(decision: FeedDecision) -> Phrase:
    if decision.expected_until:
        figures = {"until": decision.expected_until, "reason": decision.reason}
        return Phrase("The live feed is expected to resume at %(until)s. The board's reason: %(reason)s", **figures)
    return Phrase("The board's reason: %(reason)s", reason=decision.reason)


class Tape:
    """What the public may know of one instrument at this moment. Every public route to its trades reads it."""

    def __init__(self, instrument: Instrument) -> None:
        if not instrument.rules.regulated:
            raise Refusal("not_found", "%(code)s has no public feed. Only RIF and RTPM do.", code=instrument.code)
        self.instrument = instrument
        # Read before the decisions, so that one taken in between cannot let a later trade through.
        self.now = clock.now()
        self._decisions = decisions(instrument.market)

    @property
    def today(self) -> date:
        return day_of(self.now)

    @property
    def decision(self) -> FeedDecision:
        return self._decisions[-1]

    @property
    def is_live(self) -> bool:
        return self.decision.mode == Mode.LIVE

    @cached_property
    def book(self) -> dict[str, list[trading.Level]] | None:
        """None unless the feed is live: a present book would give away the trades that are held back."""
        if not self.is_live:
            return None
        bids, asks = (trading.levels(self.instrument.code, side, LEVELS) for side in (Side.BUY, Side.SELL))
        return {"bids": bids, "asks": asks}

    def _spells(self) -> Iterator[tuple[FeedDecision, timedelta, FeedDecision | None]]:
        """Each decision under which reports went out, with its delay and the decision that ended it."""
        for decision, ending in zip_longest(self._decisions, self._decisions[1:]):
            if decision.mode != Mode.STOPPED:
                yield decision, timedelta(minutes=decision.delay_minutes), ending

    def _released(self, day: date) -> Q:
        released = Q(pk__in=[])
        for _decision, delay, ending in self._spells():
            if ending is None:
                released |= Q(at__lte=self.now - delay)
            elif ending.at >= moment(day):
                released |= Q(seq__lt=ending.seq, at__lte=ending.at - delay)
        return released

    def _entries(self, day: date) -> QuerySet[Any]:
        start = moment(day)
        # The bound on the place keeps a reading in journal order from starting at the journal's beginning.
        first = Entry.objects.filter(at__gte=start).order_by("at", "seq").values("seq")[:1]
        entries = Entry.objects.filter(instrument=self.instrument.code, kind__in=(CONCLUDED, CANCELLED))
        entries = entries.filter(at__gte=start, at__lt=moment(day + DAY), seq__gte=Subquery(first))
        return entries.annotate(trade=Cast(KT("data__id"), BigIntegerField()))

    def entries(self, day: date) -> QuerySet[Entry]:
        """A day's public entries, for `report`."""
        terms = JSONObject(at="at", price="price_grosze", quantity="quantity", value="value_grosze")
        trade = Trade.objects.filter(id=OuterRef("trade")).values(terms=terms)
        public: QuerySet[Entry] = self._entries(day).filter(self._released(day))
        return public.annotate(terms=Subquery(trade)).only("at", "kind")

    def report(self, entry: Any) -> Report:
        published_at = next(
            max(decision.at, entry.at + delay)
            for decision, delay, ending in self._spells()
            if ending is None or (entry.seq < ending.seq and entry.at + delay <= ending.at)
        )
        terms = entry.terms
        figures = terms["price"], terms["quantity"], terms["value"]
        traded_at = datetime.fromisoformat(terms["at"])
        return Report(
            entry.seq, self.instrument, entry.trade, traded_at, published_at, *figures, entry.kind == CANCELLED
        )

    def latest(self, count: int) -> list[Report]:
        """Today's last reports, from the newest."""
        return [self.report(entry) for entry in self.entries(self.today).order_by("-at", "-seq")[:count]]

    def withholds(self, day: date) -> bool:
        return self._entries(day).exclude(self._released(day)).exists()

    def totals(self) -> Totals:
        """Of today's trades that are public, and not publicly cancelled."""
        public = self._entries(self.today).filter(self._released(self.today))
        newest = public.filter(kind=CONCLUDED).order_by("-at", "-seq").values("trade")[:1]
        trades = Trade.objects.filter(day=self.today, instrument=self.instrument, id__lte=Subquery(newest))
        trades = trades.exclude(id__in=public.filter(kind=CANCELLED).values("trade"))
        found = trades.aggregate(
            low=Min("price_grosze"), high=Max("price_grosze"), volume=Sum("quantity", default=0), count=Count("id")
        )
        last = trades.order_by("id").values_list("price_grosze", flat=True).last()
        return Totals(last, found["low"], found["high"], int(found["volume"]), found["count"])


def withholds(instrument: Instrument, day: date) -> bool:
    """Whether the board still keeps any of that day's trades from the public."""
    return instrument.rules.regulated and Tape(instrument).withholds(day)
