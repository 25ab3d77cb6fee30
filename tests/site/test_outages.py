"""A database that is down, and a lock that is not given back."""

import psycopg
import pytest
import requests

from exchange.runtime import services
from exchange.runtime.postgres import Postgres
from exchange.sequencer.runner import sequenced
from tests.support.processes import run_kurs, running_kurs, wait_until

pytestmark = pytest.mark.long

TAKE_THE_LOCK = """
from exchange.sequencer.runner import sequenced
with sequenced(None) as turn:
    turn.record("never.committed")
    print("holding", flush=True)
    __import__("time").sleep(120)
"""


def test_with_the_database_down_requests_get_503_and_the_first_one_after_its_return_passes(folder):
    postgres = Postgres(folder, durable=False)
    web = ("web", "--port", 0, "--data-dir", folder.path)
    with services.available([postgres]), running_kurs(*web, DATABASE_URL=folder.database_url) as kurs:
        assert kurs.status("/healthz") == 200
        postgres.ask_to_stop()
        postgres.process.wait()

        page = requests.get(kurs.url)
        assert (page.status_code, page.headers["Retry-After"]) == (503, "2")
        assert "Giełda jest niedostępna" in page.text
        assert (kurs.status("/healthz"), kurs.status("/readyz")) == (503, 503)

        postgres.start()
        postgres.wait_until_ready()
        assert kurs.status("/healthz") == 200
        assert "Traceback" not in kurs.output


def test_a_command_gives_up_on_a_lock_that_stays_taken(ex, database_url, folder):
    with psycopg.connect(database_url) as holder:
        holder.execute("SELECT FROM markets_venue FOR UPDATE")
        command = ("shell", "-c", TAKE_THE_LOCK, "--data-dir", folder.path)
        done = run_kurs(*command, DATABASE_URL=database_url, KURS_LOCK_TIMEOUT=1)
    assert done.stderr == "kurs: cannot use the database: canceling statement due to lock timeout\n"


def test_a_frozen_holder_loses_the_lock(ex, database_url, folder):
    command = ("shell", "-c", TAKE_THE_LOCK, "--data-dir", folder.path)
    with running_kurs(*command, DATABASE_URL=database_url, KURS_STUCK_TIMEOUT=1) as frozen:
        wait_until(lambda: "holding" in frozen.output)
        with sequenced(None):
            assert frozen.process.poll() is None
