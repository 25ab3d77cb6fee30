"""The simulated members while the clock runs."""

import logging
import time
from datetime import date, datetime, timedelta

from django.db import InterfaceError, OperationalError, connection

from exchange.markets.reference import Reference
from exchange.rules.calendar import Phase, day_of
from exchange.rules.markets import OTC
from exchange.rules.orders import Status
from exchange.rules.refusal import Refusal
from exchange.sandbox.demo import agenda, dealings, supplies
from exchange.sandbox.demo.crowd import Pit, open_pits
from exchange.sandbox.demo.stage import Stage
from exchange.sequencer import clock
from exchange.sequencer.runner import sequenced
from exchange.trading.models import CallAuction, Order

logger = logging.getLogger(__name__)

PAUSE_SECONDS = 2
_CHORES_EVERY = timedelta(minutes=1)
_BALANCING_WINDOW = timedelta(minutes=5)
# The members trade every few seconds, so each trade is small, to keep a session's volume close to the history's.
_TAKE_PERCENT = 4


class Simulation:
    def __init__(self, seed: str) -> None:
        self.seed = seed
        self.stage: Stage | None = None
        self.chores_at: datetime | None = None
        self.next_event_at: datetime | None = None
        self.balancing_started_on: date | None = None

    def run(self) -> None:
        while True:
            try:
                self.tick()
            except Refusal as refusal:
                logger.info("a simulated member was refused: %s", refusal.phrase)
            except (OperationalError, InterfaceError) as error:
                logger.info("the simulated members wait for the database: %s", error)
                connection.close()
            time.sleep(PAUSE_SECONDS)

    def tick(self) -> None:
        now = clock.now()
        reference = Reference()
        if not (self.stage and self.chores_at and abs(now - self.chores_at) < _CHORES_EVERY):
            self.stage = self._do_chores(reference, now)
            self.chores_at = now
        stage = self.stage
        stage.now = now
        if not stage.brokers:
            return
        self._refresh_banners(reference, now)
        dealings.answer(stage)
        pits = {pit.code: pit for pit in open_pits(stage)}
        if not pits:
            return
        trading = {code: pit for code, pit in pits.items() if pit.quote.phase == Phase.CONTINUOUS}
        self._trade_with_visitors(stage, trading)
        for pit in pits.values():
            pit.resolve_balancing()
        for pit in trading.values():
            pit.renew_maker_quotes()
        if self._start_balancing(reference, now, list(trading.values())):
            return
        not_balancing = [pit for pit in pits.values() if pit.quote.phase != Phase.BALANCING]
        weights = [pit.profile.depth**2 for pit in not_balancing]
        for pit in not_balancing and stage.random.choices(not_balancing, weights, k=2):
            pit.maintain_depth()
            if pit.code in trading and stage.random.randrange(6 if pit.instrument.rules.futures else 2) == 0:
                pit.cross_spread(_TAKE_PERCENT)

    def _do_chores(self, reference: Reference, now: datetime) -> Stage:
        """Top up the members and make OTC deals, on a new `Stage`, as a visitor may have revoked one of its users."""
        stage = Stage(f"{self.seed} {now}")
        if stage.brokers:
            supplies.replenish(stage)
            if (hours := reference.calendar.session(OTC, day_of(now))) and now in hours:
                dealings.propose_to_visitors(stage)
                if stage.random.randrange(40) == 0:
                    dealings.deal_among_themselves(stage)
        return stage

    def _refresh_banners(self, reference: Reference, now: datetime) -> None:
        """Open pages fetch their banners only when something concerns everyone."""
        if self.next_event_at and self.next_event_at <= now:
            with sequenced(None) as turn:
                turn.concerns_everyone()
        if not self.next_event_at or self.next_event_at <= now:
            self.next_event_at = agenda.next_event(reference, now).at

    def _trade_with_visitors(self, stage: Stage, trading: dict[str, Pit]) -> None:
        resting = Order.objects.filter(
            status=Status.OPEN, instrument__in=trading, changed_at__lte=stage.now - dealings.ANSWER_DELAY
        )
        theirs = resting.exclude(member__in=stage.brokers, close_out=False)
        for order in theirs.order_by("-id")[:20]:
            trading[order.instrument_id].trade_with(order)

    def _start_balancing(self, reference: Reference, now: datetime, trading: list[Pit]) -> bool:
        today = day_of(now)
        due = agenda.balancing_on(reference.calendar, today)
        if not due or not due <= now < due + _BALANCING_WINDOW or self.balancing_started_on == today:
            return False
        self.balancing_started_on = today
        for pit in [pit for pit in trading if pit.instrument.rules.futures][:1]:
            if not CallAuction.objects.filter(instrument=pit.code, day=today).exists():
                pit.start_balancing()
        return True
