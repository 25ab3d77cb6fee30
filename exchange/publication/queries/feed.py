"""The public feed of RIF and RTPM.

A report is a journal entry that concludes or cancels a trade. Its publication time is computed from the entry's time
and the board's decisions. So no task has to run when a delay ends, and a report that was once public stays public.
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
from exchange.rules.refusal import Refusal
from exchange.rules.units import RIGHTS_PER_CONTRACT, Unit
from exchange.sequencer import clock
from exchange.sequencer.models import Entry
from exchange.trading import queries as trading
from exchange.trading.events import TradeCancelled, TradeConcluded
from exchange.trading.models import Trade

Mode = FeedDecision.Mode
LEVELS = 5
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
    """A market's decisions, oldest first. The first is an unsaved one that stands for the initial live feed."""
    taken = FeedDecision.objects.filter(market=market).order_by("seq")
    return [FeedDecision(seq=0, at=_BEGINNING, market=market, mode=Mode.LIVE), *taken]


def in_force() -> list[FeedDecision]:
    """The latest decision for each market with a public feed."""
    newest = FeedDecision.objects.order_by("market", "-seq").distinct("market")
    latest = {decision.market: decision for decision in newest}
    return [latest.get(market) or FeedDecision(market=market, mode=Mode.LIVE) for market in REGULATED]


def restricted() -> list[FeedDecision]:
    return [decision for decision in in_force() if decision.mode != Mode.LIVE]


class Tape:
    """What the public may know of one instrument at this moment. Every public route to its trades reads it."""

    def __init__(self, instrument: Instrument) -> None:
        if not instrument.rules.regulated:
            raise Refusal("not_found", "%(code)s has no public feed. Only RIF and RTPM do.", code=instrument.code)
        self.instrument = instrument
        # The clock is read first. Otherwise a stop decided between the two reads would be missed, and a trade made
        # after that stop would count as public.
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
        """None unless the feed is live: the current book would reveal the trades that are held back."""
        if not self.is_live:
            return None
        bids, asks = (trading.levels(self.instrument.code, side, LEVELS) for side in (Side.BUY, Side.SELL))
        return {"bids": bids, "asks": asks}

    def _publishing_periods(self) -> Iterator[tuple[FeedDecision, timedelta, FeedDecision | None]]:
        """Each decision that let reports be published, with its delay and the next decision, if there is one."""
        for decision, next_decision in zip_longest(self._decisions, self._decisions[1:]):
            if decision.mode != Mode.STOPPED:
                yield decision, timedelta(minutes=decision.delay_minutes), next_decision

    def _released(self, day: date) -> Q:
        released = Q(pk__in=[])
        for _decision, delay, next_decision in self._publishing_periods():
            if next_decision is None:
                released |= Q(at__lte=self.now - delay)
            elif next_decision.at >= moment(day):
                released |= Q(seq__lt=next_decision.seq, at__lte=next_decision.at - delay)
        return released

    def _entries(self, day: date) -> QuerySet[Any]:
        start = moment(day)
        # The lower bound on `seq` keeps a query that is ordered by `seq` from scanning the journal from its start.
        first = Entry.objects.filter(at__gte=start).order_by("at", "seq").values("seq")[:1]
        entries = Entry.objects.filter(
            instrument=self.instrument.code, kind__in=(TradeConcluded.KIND, TradeCancelled.KIND)
        )
        entries = entries.filter(at__gte=start, at__lt=moment(day + DAY), seq__gte=Subquery(first))
        return entries.annotate(trade=Cast(KT("data__id"), BigIntegerField()))

    def entries(self, day: date) -> QuerySet[Entry]:
        """A day's public journal entries, annotated with the trade's terms that `report` needs."""
        terms = JSONObject(at="at", price="price_grosze", quantity="quantity", value="value_grosze")
        trade = Trade.objects.filter(id=OuterRef("trade")).values(terms=terms)
        public: QuerySet[Entry] = self._entries(day).filter(self._released(day))
        return public.annotate(terms=Subquery(trade)).only("at", "kind")

    def report(self, entry: Any) -> Report:
        published_at = next(
            max(decision.at, entry.at + delay)
            for decision, delay, next_decision in self._publishing_periods()
            if next_decision is None or (entry.seq < next_decision.seq and entry.at + delay <= next_decision.at)
        )
        terms = entry.terms
        figures = terms["price"], terms["quantity"], terms["value"]
        traded_at = datetime.fromisoformat(terms["at"])
        cancellation = entry.kind == TradeCancelled.KIND
        return Report(entry.seq, self.instrument, entry.trade, traded_at, published_at, *figures, cancellation)

    def first_report(self, day: date) -> Report | None:
        entry = self.entries(day).order_by("at", "seq").first()
        return self.report(entry) if entry else None

    def latest(self, count: int) -> list[Report]:
        """Today's last reports, newest first."""
        return [self.report(entry) for entry in self.entries(self.today).order_by("-at", "-seq")[:count]]

    def withholds(self, day: date) -> bool:
        return self._entries(day).exclude(self._released(day)).exists()

    def totals(self) -> Totals:
        """The totals of today's published trades, without those whose cancellation is also published."""
        public = self._entries(self.today).filter(self._released(self.today))
        newest = public.filter(kind=TradeConcluded.KIND).order_by("-at", "-seq").values("trade")[:1]
        trades = Trade.objects.filter(day=self.today, instrument=self.instrument, id__lte=Subquery(newest))
        trades = trades.exclude(id__in=public.filter(kind=TradeCancelled.KIND).values("trade"))
        figures = trades.aggregate(
            low=Min("price_grosze"), high=Max("price_grosze"), volume=Sum("quantity", default=0), count=Count("id")
        )
        last = trades.order_by("id").values_list("price_grosze", flat=True).last()
        return Totals(last, figures["low"], figures["high"], int(figures["volume"]), figures["count"])


def withholds(instrument: Instrument, day: date) -> bool:
    """Whether the board still keeps any of that day's trades from the public."""
    return instrument.rules.regulated and Tape(instrument).withholds(day)
