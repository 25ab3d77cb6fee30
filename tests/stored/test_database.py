"""The stored database migrates whole."""

import gzip
import re

import psycopg
from psycopg import sql

from tests.fixtures.database import scratch_database
from tests.stored import DUMP
from tests.support.processes import run_kurs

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


def test_the_stored_database_migrates_with_every_row_and_sum_and_passes_the_audit(database_url, folder):
    with scratch_database(database_url) as url:
        with psycopg.connect(url) as database:
            database.execute(gzip.decompress(DUMP.read_bytes()))
        before = totals(url)
        assert before["trading_trade", "id"][0] > 10

        migrated = run_kurs("migrate", "--data-dir", folder.path, DATABASE_URL=url)
        assert migrated.returncode == 0, migrated.stderr
        after = totals(url)
        assert {column: after.get(column) for column in before} == before

        audited = run_kurs("audit", "--data-dir", folder.path, DATABASE_URL=url)
        assert f"clean up to journal entry {before['markets_entry', 'seq'][0]}," in audited.stdout, audited


def test_the_dump_names_no_folder_and_no_role():
    script = gzip.decompress(DUMP.read_bytes()).decode()
    assert not re.findall(r"/(?:tmp|root|usr|home/|Users)\S*|site-packages|OWNER TO|^GRANT", script, re.MULTILINE)
