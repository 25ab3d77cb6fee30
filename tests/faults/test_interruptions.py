"""A transaction that PostgreSQL ends, and a history that a new primary lacks."""

from dataclasses import replace

import psycopg
import pytest
from django.db import OperationalError, connection, transaction

from exchange.audit.report import audit
from exchange.sequencer import timetable
from exchange.sequencer import turn as turns
from exchange.sequencer.models import Entry, ScheduledStep, Venue
from exchange.sequencer.runner import sequenced
from tests.support.exchange import TUE, refusal, warsaw
from tests.support.processes import wait_until


def end_session(database_url, *, by_idling):
    backend = connection.connection.info.backend_pid
    with psycopg.connect(database_url, autocommit=True) as other:
        if by_idling:
            # Long enough for the server's last word to come apart from this reply, as it does in real life.
            connection.connection.execute("SET LOCAL idle_in_transaction_session_timeout = 500")
        else:
            other.execute("SELECT pg_terminate_backend(%s)", [backend])
        wait_until(lambda: not other.execute("SELECT FROM pg_stat_activity WHERE pid = %s", [backend]).rowcount)


@pytest.mark.parametrize("by_idling", [True, False], ids=["idle", "killed"])
@pytest.mark.parametrize("before", [True, False], ids=["before its work", "after its work"])
def test_a_step_whose_transaction_is_ended_stays_due(ex, database_url, monkeypatch, by_idling, before):
    ex.endow("AB")
    ex.at(TUE, "12:00")
    ex.trade("A", "B", 10, "27.00")
    ex.at(TUE, "14:59")
    clearing = timetable.steps()["clearing_run"]

    def interrupted(turn, subject):
        if not before:
            clearing.run(turn, subject)
        end_session(database_url, by_idling=by_idling)
        clearing.run(turn, subject)

    Venue.objects.update(clock_stopped_at=warsaw(TUE, "15:00"))
    with monkeypatch.context() as patched:
        patched.setitem(timetable.steps(), clearing.name, replace(clearing, run=interrupted))
        with pytest.raises(OperationalError):
            timetable.run_due_steps()
    assert ScheduledStep.objects.get(step=clearing.name, due_at=warsaw(TUE, "15:00")).state == "pending"
    assert ex.trades("status") == [("concluded",)]

    timetable.run_due_steps()
    assert ex.trades("status") == [("settled",)]
    assert not Entry.objects.filter(kind="step.failed").exists()
    audit()


def test_a_turn_that_django_would_roll_back_in_silence_is_not_acknowledged(ex):
    with pytest.raises(transaction.TransactionManagementError), sequenced(None) as turn:
        turn.record("never.committed")
        with pytest.raises(ZeroDivisionError), transaction.atomic(savepoint=False):
            raise ZeroDivisionError


@pytest.mark.parametrize("entries_since", [0, 1, 2], ids=["shorter", "as long", "longer"])
def test_a_process_forgets_commits_that_the_database_lacks(ex, monkeypatch, entries_since):
    ex.endow("AB")
    ex.at(TUE, "12:00")

    # The process takes the order for committed, and the database never has it.
    with monkeypatch.context() as lossy:
        lossy.setattr(connection, "commit", connection.rollback)
        lost = ex.sell("A", 10, "27.00")
    with refusal("not_found"):
        ex.fresh(lost)
    with monkeypatch.context() as another_process:
        another_process.setattr(turns, "_cache", turns.Cache())
        for _ in range(entries_since):
            ex.buy("B", 1, "1.00")

    assert ex.buy("B", 10, "27.00")["filled"] == 0
    audit()
