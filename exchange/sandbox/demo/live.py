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
# They trade every few seconds, so in small parts: a session's volume then stays like those of the history.
_TAKE_PERCENT = 4


class Simulation:
    def __init__(self, seed: str) -> None:
        self.seed = seed
        self.stage: Stage | None = None
        self.chores_at: datetime | None = None
        self.awaited: datetime | None = None
        self.unsettled_on: date | None = None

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
        now, reference = clock.now(), Reference()
        if not (self.stage and self.chores_at and abs(now - self.chores_at) < _CHORES_EVERY):
            self.stage, self.chores_at = self._do_chores(reference, now), now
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
        self._oblige_visitors(stage, trading)
        for pit in pits.values():
            pit.calm()
        for pit in trading.values():
            pit.make_market()
        if self._start_balancing(reference, now, list(trading.values())):
            return
        calm = [pit for pit in pits.values() if pit.quote.phase != Phase.BALANCING]
        for pit in calm and stage.random.choices(calm, [pit.profile.depth**2 for pit in calm], k=2):
            pit.tend()
            if pit.code in trading and stage.random.randrange(6 if pit.instrument.rules.futures else 2) == 0:
                pit.take(_TAKE_PERCENT)

    def _do_chores(self, reference: Reference, now: datetime) -> Stage:
        """Users are read afresh, as a visitor may have revoked one."""
        stage = Stage(f"{self.seed} {now}")
        if stage.brokers:
            supplies.replenish(stage)
            if (hours := reference.calendar.session(OTC, day_of(now))) and now in hours:
                dealings.approach_visitors(stage)
                if stage.random.randrange(40) == 0:
                    dealings.deal_among_themselves(stage)
        return stage

    def _refresh_banners(self, reference: Reference, now: datetime) -> None:
        """Open pages fetch their banners only when something concerns everyone."""
        if self.awaited and self.awaited <= now:
            with sequenced(None) as turn:
                turn.concerns_everyone()
        if not self.awaited or self.awaited <= now:
            self.awaited = agenda.next_event(reference, now).at

    def _oblige_visitors(self, stage: Stage, trading: dict[str, Pit]) -> None:
        resting = Order.objects.filter(
            status=Status.OPEN, instrument__in=trading, changed_at__lte=stage.now - dealings.THINKING
        )
        theirs = resting.exclude(member__in=stage.brokers, close_out=False)
        for order in theirs.order_by("-id")[:20]:
            trading[order.instrument_id].oblige(order)

    def _start_balancing(self, reference: Reference, now: datetime, trading: list[Pit]) -> bool:
        today = day_of(now)
        due = agenda.balancing_on(reference.calendar, today)
        if not due or not due <= now < due + _BALANCING_WINDOW or self.unsettled_on == today:
            return False
        self.unsettled_on = today
        for pit in [pit for pit in trading if pit.instrument.rules.futures][:1]:
            if not CallAuction.objects.filter(instrument=pit.code, day=today).exists():
                pit.unsettle()
        return True
