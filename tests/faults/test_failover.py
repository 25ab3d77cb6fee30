"""Two web nodes on a primary and its synchronous standby."""

import os
import subprocess
from dataclasses import replace
from urllib.parse import urlsplit

import psycopg
import pytest

from exchange.runtime import backups, config, processes
from exchange.runtime.postgres import Postgres
from tests.faults import checks
from tests.faults.callers import MEMBERS, Crowd, endow
from tests.faults.cluster import Cluster, kill
from tests.fixtures.database import data_folder
from tests.support.exchange import TUE, Exchange
from tests.support.processes import ask, run_kurs, wait_until

pytestmark = pytest.mark.long


def start(server):
    server.start()
    server.wait_until_ready()


def follow(primary, standby):
    data = standby.folder.postgres
    copy = [primary.command[0].with_name("pg_basebackup"), "--dbname", primary.folder.database_url, "--pgdata", data]
    subprocess.run([*copy, "--write-recovery-conf", "--checkpoint=fast", "--no-sync"], check=True)
    owner = primary.folder.postgres.stat()
    for path in (data, *data.rglob("*")):
        os.chown(path, owner.st_uid, owner.st_gid)
    start(standby)
    url = primary.folder.database_url
    ask(url, "ALTER SYSTEM SET synchronous_standby_names = '*'"), ask(url, "SELECT pg_reload_conf()")
    wait_until(lambda: ask(url, "SELECT sync_state FROM pg_stat_replication") == [("sync",)])


def test_a_failover_to_a_synchronous_standby_loses_no_acknowledged_command(database, database_url, folder, tmp_path):
    ex = Exchange(TUE, "12:00", members=MEMBERS)
    backups.back_up(replace(config.read(), external_database=database_url, secret_key="k" * 50), tmp_path / "backup")
    with Cluster(folder) as cluster, data_folder() as elsewhere:
        primary = cluster.postgres = Postgres(folder, durable=False)
        standby = Postgres(elsewhere, durable=False)
        try:
            start(primary)
            backups.restore(replace(config.read(), folder=folder), tmp_path / "backup", overwrite=False, warn=print)
            follow(primary, standby)
            # The standby comes first, so the nodes have to pass it over while it is one.
            hosts = [urlsplit(one.folder.database_url).netloc.partition("@")[2] for one in (standby, primary)]
            url = f"postgresql://postgres@{','.join(hosts)}/postgres?target_session_attrs=read-write"
            cluster.add_parts(["web"], url)

            with Crowd(ex.keys, cluster.ports, seed=1) as crowd:
                endow(crowd)
                crowd.allow(500)
                cluster.wait_for("answers", lambda: crowd.has_reached(150))

                # The worst moment: the primary dies with a commit on its disk that the standby never got.
                processes.stop([standby])
                crowd.allow(300)
                waiting = "SELECT true FROM pg_stat_activity WHERE wait_event = 'SyncRep'"
                cluster.wait_for("a commit that waits for the standby", lambda: ask(folder.database_url, waiting))
                kill(primary)
                start(standby)
                assert ask(elsewhere.database_url, "SELECT pg_promote()") == [(True,)]

                crowd.allow(200)
                cluster.wait_for("answers", crowd.is_idle)
            assert crowd.counts["attempts that got 503"]
            with psycopg.connect(elsewhere.database_url) as promoted:
                checks.require_each_command_once(promoted, crowd)
                checks.require_cover(promoted)
            done = run_kurs("audit", "--data-dir", folder.path, DATABASE_URL=url)
            assert done.returncode == 0, done.stdout + done.stderr
        finally:
            processes.stop([standby])
