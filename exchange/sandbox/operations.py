"""Resetting a sandbox and moving its clock. The database refuses both on a real exchange."""

import uuid
from collections.abc import Sequence
from datetime import datetime, timedelta

from django.apps import apps
from django.db import connection
from django.db.models import F
from django.db.models.functions import Now

from exchange.control.operations.founding import begin
from exchange.markets.operations import enrolment
from exchange.members import keys
from exchange.members.roles import Role
from exchange.rules.markets import MARKETS
from exchange.rules.refusal import Refusal
from exchange.sequencer import timetable
from exchange.sequencer.models import GENESIS_HASH, Venue
from exchange.sequencer.queries import is_sandbox
from exchange.sequencer.turn import Turn, locked

STAFF_ROLES = (Role.BOARD, Role.OPERATOR, Role.REGISTRAR, Role.CLEARING, Role.SUPERVISOR)
# Every step of the days between is run, so one move has to be bounded.
LONGEST_MOVE_DAYS = 1830
# Django fills these when it migrates.
_KEPT_TABLES = frozenset({"markets_venue", "django_content_type", "auth_permission"})
# Unlike setval, this is undone with the transaction if the reset fails.
_RESTART_SEQUENCES = """
    DO $$ DECLARE used name; BEGIN
        FOR used IN SELECT sequencename FROM pg_sequences
            WHERE schemaname = current_schema AND last_value IS NOT NULL AND sequencename !~ '^(django_|auth_)'
        LOOP EXECUTE 'ALTER SEQUENCE ' || quote_ident(used) || ' RESTART'; END LOOP;
    END $$
"""


def require_sandbox() -> None:
    if not is_sandbox():
        raise Refusal("not_found", "This exchange is not a sandbox.")


def empty(*, now: datetime, seed: str = "") -> None:
    """Delete all data and stop the clock at `now`. Without `seed`, each day's auction seed is random."""
    tables = sorted({model._meta.db_table for model in apps.get_models(include_auto_created=True)} - _KEPT_TABLES)
    with locked(None) as turn, connection.cursor() as cursor:
        require_sandbox()
        # DELETE, as TRUNCATE would deadlock with readers and is slower on small tables.
        cursor.execute("SET LOCAL kurs.resetting = 'on'; " + "; ".join(f"DELETE FROM {table}" for table in tables))
        cursor.execute(_RESTART_SEQUENCES)
        Venue.objects.update(
            epoch=uuid.uuid4(),
            seq=0,
            last_hash=GENESIS_HASH,
            last_at=now,
            next_due_at=None,
            clock_stopped_at=now,
            clock_offset=timedelta(),
            fixed_seed=seed,
        )
        turn.read_venue()
        begin(turn)
    timetable.run_due_steps()


def reset(*, now: datetime, seed: str, members: Sequence[str]) -> dict[str, str]:
    """Start afresh with these members, admitted everywhere. Returns an API key for each, and for each staff role."""
    empty(now=now, seed=seed)
    with locked(None) as turn:
        secrets = {str(role): _user_with_key(turn, str(role), role) for role in STAFF_ROLES}
        for code in members:
            enrolment.add_member(turn, code, code, otc_code=f"OTC-{code}")
            for market in MARKETS:
                enrolment.admit(turn, code, market)
            secrets[code] = _user_with_key(turn, code, Role.SUPERVISING_BROKER, member=code)
    return secrets


def _user_with_key(turn: Turn, name: str, role: Role, member: str | None = None) -> str:
    domain = "member.example" if member else "exchange.example"
    user = enrolment.add_user(turn, email=f"{name}@{domain}", name=name, role=role, member=member, language="en")
    return keys.issue(user, name="sandbox")[1]


def move_clock(*, now: datetime) -> None:
    """Move time forward, and run every step that is due by then. A running clock keeps running."""
    with locked(None) as turn:
        require_sandbox()
        if now < turn.now:
            raise Refusal("invalid", "The clock only moves forward; it is %(now)s.", field="now", now=turn.now)
        if now - turn.now > timedelta(days=LONGEST_MOVE_DAYS):
            raise Refusal("invalid", "The clock moves at most %(days)s days.", field="now", days=LONGEST_MOVE_DAYS)
        if not Venue.objects.exclude(clock_stopped_at=None).update(clock_stopped_at=now):
            Venue.objects.update(clock_offset=F("clock_offset") + (now - turn.now))
        turn.concerns_everyone()
    timetable.run_due_steps()


def start_clock() -> None:
    """Let a stopped clock run on from the time at which it stopped."""
    with locked(None):
        require_sandbox()
        stopped = Venue.objects.exclude(clock_stopped_at=None)
        stopped.update(clock_offset=F("clock_stopped_at") - Now(), clock_stopped_at=None)


def stop_clock() -> None:
    with locked(None) as turn:
        require_sandbox()
        Venue.objects.update(clock_stopped_at=turn.now)
