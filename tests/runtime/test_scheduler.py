"""Real Celery beat and a real worker, on the database that `ex` drives."""

import socket

import pytest
from django.utils import timezone
from kombu import Connection

from exchange.members.models import Notice
from exchange.runtime import scheduler
from exchange.runtime.broker import Broker
from exchange.runtime.services import available
from exchange.sandbox import operations as sandbox
from exchange.sequencer import heartbeat
from exchange.sequencer.models import Entry
from tests.support.exchange import TUE
from tests.support.processes import running_kurs, wait_until


@pytest.mark.long
def test_beat_runs_the_auction_with_no_request_made_while_the_mail_server_hangs(ex, database_url, broker_url, folder):
    ex.endow("AB")
    ex.at(TUE, "10:00")
    ex.sell("A", 1000, "27.00")
    ex.buy("B", 1000, "27.00")
    texts = {"subjects": {"en": "Waiting"}, "bodies": {"en": "Waiting"}}
    Notice.objects.create(user=ex.user("A"), at=timezone.now(), mail_due_at=timezone.now(), **texts)

    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(60)
        mail_url = f"smtp://127.0.0.1:{silent.getsockname()[1]}"
        services = {"DATABASE_URL": database_url, "BROKER_URL": broker_url, "EMAIL_URL": mail_url}
        services["KURS_DATA_DIR"] = folder.path
        with running_kurs("worker", **services), running_kurs("beat", **services), silent.accept()[0]:
            ex.at(TUE, "10:59:59")
            assert ex.trades() == []
            before = Entry.objects.latest("seq").seq
            sandbox.start_clock()
            wait_until(Entry.objects.filter(seq__gt=before, kind__startswith="trade").exists, 15)
            wait_until(heartbeat.is_alive)
            silent.close()
    sandbox.stop_clock()
    assert ex.trades("kind", "price", "quantity") == [("auction", "27.00", 1000)]


def test_ticks_do_not_pile_up_without_a_worker_and_beat_outlives_the_broker(folder, monkeypatch, caplog):
    monkeypatch.setenv("BROKER_URL", folder.broker_url)
    beat = scheduler.Scheduler(scheduler.make_app())
    tick = beat.schedule["exchange.markets.tasks.tick"]
    beat.apply_entry(tick)
    assert "the broker is unavailable" in caplog.text
    with available([Broker(folder)]), Connection(folder.broker_url) as broker:
        for _second in range(3 * scheduler.MAX_WAITING):
            beat.apply_entry(tick)
        assert broker.default_channel.client.llen(scheduler.QUEUE) == scheduler.MAX_WAITING
