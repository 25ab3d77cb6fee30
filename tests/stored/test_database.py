"""Each release's database migrates whole, and its backup restores to an exchange that trades on."""

import gzip
import json
import re

import psycopg
import pytest
import requests
from psycopg import sql

from tests.fixtures.database import scratch_database
from tests.stored import RELEASES
from tests.support.everything import FIRST, SECOND, TOMORROW
from tests.support.processes import run_kurs, running_kurs

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=str)

# Django adds to these as it migrates.
_DJANGOS_OWN = {"django_migrations", "django_content_type", "auth_permission"}
_COLUMNS = """
    SELECT table_name, column_name, data_type IN ('smallint', 'integer', 'bigint', 'numeric')
    FROM information_schema.columns WHERE table_schema = 'public'
"""


def totals(url):
    """Each table's rows, each column's values that are not null, and each numeric column's sum.

    A migration that renames or drops on purpose must be allowed for here.
    """
    found = {}
    with psycopg.connect(url) as database:
        for table, column, numeric in database.execute(_COLUMNS).fetchall():
            query = "SELECT count(*), count({0}), " + ("sum({0})" if numeric else "0") + " FROM {1}"
            if table not in _DJANGOS_OWN:
                names = sql.Identifier(column), sql.Identifier(table)
                found[table, column] = database.execute(sql.SQL(query).format(*names)).fetchone()
    return found


def test_the_stored_database_migrates_with_every_row_and_sum_and_passes_the_audit(release, database_url, folder):
    with scratch_database(database_url) as url:
        with psycopg.connect(url) as database:
            database.execute(gzip.decompress(release.dump.read_bytes()))
        before = totals(url)
        assert before["trading_trade", "id"][0] > 10

        migrated = run_kurs("migrate", "--data-dir", folder.path, DATABASE_URL=url)
        assert migrated.returncode == 0, migrated.stderr
        after = totals(url)
        assert {column: after.get(column) for column in before} == before

        audited = run_kurs("audit", "--data-dir", folder.path, DATABASE_URL=url)
        assert f"clean up to journal entry {before['markets_entry', 'seq'][0]}," in audited.stdout, audited


def test_the_dump_names_no_folder_and_no_role(release):
    script = gzip.decompress(release.dump.read_bytes()).decode()
    assert not re.findall(r"/(?:tmp|root|usr|home/|Users)\S*|site-packages|OWNER TO|^GRANT", script, re.MULTILINE)


@pytest.mark.long
def test_the_backup_restores_audits_clean_and_trades_on(release, folder):
    client, where = json.loads(release.client.read_text()), ("--data-dir", folder.path)
    for command in (["restore", release.backup], ["migrate"], ["audit"]):
        done = run_kurs(*command, *where)
        assert done.returncode == 0, done

    with running_kurs("sandbox", "--port", 0, *where, KURS_SANDBOX_KEY="sandbox") as kurs:

        def send(who, method, path, body=None, **headers):
            headers["Authorization"] = f"Bearer {client['keys'].get(who, who)}"
            response = requests.request(method, f"{kurs.url}/api/v1{path}", json=body, headers=headers, timeout=60)
            assert response.ok, response.text
            return response.json()

        repeated = send(FIRST, "POST", "/orders", client["order"], **{"Idempotency-Key": client["idempotency_key"]})
        assert repeated == client["reply"]

        sale = send(SECOND, "POST", "/orders", client["order"] | {"side": "sell", "quantity": 1010})
        assert sale["status"] == send(FIRST, "GET", f"/orders/{repeated['id']}")["status"] == "filled"

        send("sandbox", "PUT", "/sandbox/clock", {"now": f"{TOMORROW}T16:00"})
        trades = send(SECOND, "GET", "/trades?limit=1000")["results"]
        sold = [(trade["price"], trade["status"]) for trade in trades if trade["sell_order"] == sale["id"]]
        assert sold == [("29.00", "settled"), ("27.00", "settled")]

    audited = run_kurs("audit", *where)
    assert audited.returncode == 0, audited
