"""A sandbox's days of OTC entry, auctions, sessions and clearing, while its processes are killed."""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import date, time
from itertools import cycle, islice

import psycopg
from django.db import connection

from exchange.audit.comparing import Discrepancy
from exchange.audit.report import audit
from exchange.rules.calendar import DAY, moment
from exchange.sandbox import operations as sandbox
from tests.faults import checks, traps
from tests.faults.callers import MEMBERS, Crowd, endow
from tests.faults.cluster import Fault, frozen

FIRST_MONDAY = date(2027, 2, 1)
OPENED_AT = moment(FIRST_MONDAY, time(10))
KINDS = ("web", "postgres", "broker", "beat", "worker")


@dataclass(frozen=True)
class Plan:
    # Each is an OTC day and a session day, with three kills in the middle of a step.
    pairs_of_days: int
    kills: int
    commands: int


FULL, SHORT = Plan(6, 100, 50_000), Plan(1, 7, 1200)


class Run:
    def __init__(self, cluster, seed):
        self.cluster, self.random, self.now = cluster, random.Random(seed), OPENED_AT
        self.kills, self.kills_in_steps = Counter(), Counter()
        self.crowd = Crowd(sandbox.reset(now=OPENED_AT, seed=str(seed), members=list(MEMBERS)), cluster.ports, seed)
        # It would not survive the kills.
        connection.close()
        self._victims = {
            traps.AUCTION: cycle(["worker", "postgres", "web"]),
            traps.CLEARING: cycle(["postgres", "web", "worker"]),
        }

    def connect(self):
        return psycopg.connect(self.cluster.folder.database_url, autocommit=True)

    def with_kills(self, plan, tell):
        with self.connect() as database:
            traps.install(database)
        stretches, loose = plan.pairs_of_days * 3, plan.kills - plan.pairs_of_days * 3
        kinds = list(islice(cycle(KINDS), loose))
        self.random.shuffle(kinds)
        # Commands come in equal portions: one for each kill, and one more to begin each stretch.
        self._portion = -(-plan.commands // (plan.kills + stretches))
        shares = (kinds[start::stretches] for start in range(stretches))
        with self.crowd:
            endow(self.crowd)
            for pair in range(plan.pairs_of_days):
                otc_day, next_otc_day = (FIRST_MONDAY + DAY * (7 * (n // 2) + 2 * (n % 2)) for n in (pair, pair + 1))
                session_day = otc_day + DAY
                self._trade(next(shares), dealing=True)
                self._kill_during(traps.CLEARING, otc_day, moment(session_day, time(10)))
                self._trade(next(shares))
                self._kill_during(traps.AUCTION, session_day, moment(session_day, time(12)))
                self._trade(next(shares))
                self._kill_during(traps.CLEARING, session_day, moment(next_otc_day, time(10)))
                tell(f"{session_day}: {self.crowd.answered:,} commands, {self.kills.total()} kills")
            self._leave_the_evening_to_the_workers()

    def without_kills(self, commands):
        with self.crowd:
            endow(self.crowd)
            self.crowd.dealing = True
            self.crowd.allow(commands)
            self._wait_for_answers()

    def _trade(self, kinds, *, dealing=False):
        crowd, cluster = self.crowd, self.cluster
        crowd.dealing = dealing
        crowd.allow(self._portion)
        self._wait_for_answers()
        for kind in kinds:
            victim = self.random.choice(cluster.of_kind(kind))
            cluster.wait_for(f"{victim.name} to work", victim.is_ready)
            moment_of_kill = crowd.answered + self.random.randrange(self._portion // 2)
            crowd.allow(self._portion)
            cluster.wait_for("answers", lambda at=moment_of_kill: crowd.has_reached(at))
            cluster.kill_and_restart(victim)
            self.kills[kind] += 1
            self._wait_for_answers()

    def _wait_for_answers(self):
        self.cluster.wait_for("answers", self.crowd.is_idle)
        with self.connect() as database:
            checks.require_cover(database)

    def _move_clock(self, database, now):
        # Not the sandbox's own call, which would run the steps: the workers and the commands must find them.
        database.execute("UPDATE markets_venue SET clock_stopped_at = %s", [now])
        self.now = now

    def _kill_during(self, trap, day, until):
        cluster, wanted = self.cluster, next(self._victims[trap])
        with self.connect() as database:
            trap.set(database)
            # With the workers frozen only a command can run the step, and with the callers quiet only a worker.
            with frozen(cluster.of_kind("worker") if wanted == "web" else []):
                self._move_clock(database, until)
                self.crowd.allow(0 if wanted == "worker" else self._portion)
                name = cluster.wait_for(f"{trap.name} of {day}", lambda: trap.caught(database))
            self.crowd.allow(self._portion if wanted == "worker" else 0)
            trap.require_uncommitted(database, day)
            [part] = [part for part in cluster.parts if part.name == name]
            kind, victim = ("postgres", cluster.postgres) if wanted == "postgres" else (part.kind, part)
            cluster.kill_and_restart(victim)
        self.kills[kind] += 1
        self.kills_in_steps[f"{kind} in {trap.name}"] += 1
        self._wait_for_answers()

    def _leave_the_evening_to_the_workers(self):
        """Shows that the beats, the broker and the workers have found each other again."""
        with self.connect() as database:
            self._move_clock(database, moment(self.now.date(), time(20)))
            ahead = "SELECT FROM markets_venue WHERE next_due_at > clock_stopped_at"
            self.cluster.wait_for("the workers to run the evening's steps", lambda: database.execute(ahead).rowcount)

    def check(self):
        with self.connect() as database:
            checks.require_each_command_once(database, self.crowd)
            checks.require_each_step_once(database, OPENED_AT, self.now)
            checks.require_cover(database)
        try:
            return audit()
        except Discrepancy as first:
            raise Fault(f"the audit failed: {first}") from None
