import threading
from dataclasses import replace

import psycopg
import pytest

from exchange.runtime import backups, config
from exchange.runtime.errors import CannotRun
from exchange.sequencer.models import Venue
from tests.fixtures.database import scratch_database
from tests.support.exchange import TUE
from tests.support.processes import ask, run_kurs

KEY = "the key of the exchange that was backed up, fifty characters or more"


@pytest.fixture
def source(ex, database_url):
    return replace(config.read(), external_database=database_url, secret_key=KEY)


@pytest.fixture
def backup(source, tmp_path):
    backups.back_up(source, tmp_path / "backup.tar")
    return tmp_path / "backup.tar"


@pytest.fixture
def target(database_url, folder):
    with scratch_database(database_url) as url:
        yield replace(config.read(), external_database=url, folder=folder)


def restore(target, file, overwrite=False):
    return backups.restore(target, file, overwrite=overwrite, warn=pytest.fail)


def test_a_backup_made_during_trading_restores_to_one_moment_and_audits_clean(
    ex, source, target, database_url, tmp_path
):
    ex.endow("AB")
    ex.at(TUE, "12:00")
    ex.trade("A", "B", 1, "30.00")
    file, made = tmp_path / "backup.tar", []
    backing_up = threading.Thread(target=lambda: made.append(backups.back_up(source, file)))
    backing_up.start()
    while backing_up.is_alive():
        ex.trade("A", "B", 1, "30.00")
        ex.post("B", "/blocks", certificate="PL-2", quantity=1)
        backing_up.join(0.01)
    [manifest] = made
    assert manifest.seq < Venue.objects.get().seq
    assert file.stat().st_mode & 0o777 == 0o600

    done = run_kurs("restore", file, "--data-dir", target.folder.path, DATABASE_URL=target.database_url)
    assert f"up to journal entry {manifest.seq}." in done.stdout, done.stderr
    done = run_kurs("audit", "--data-dir", target.folder.path, DATABASE_URL=target.database_url)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    assert f"clean up to journal entry {manifest.seq}, whose hash is {manifest.last_hash}." in done.stdout

    journal = "SELECT * FROM markets_entry ORDER BY seq"
    assert ask(target.database_url, journal) == ask(database_url, journal)[: manifest.seq]
    [(seq, last_hash, epoch)] = ask(target.database_url, "SELECT seq, last_hash, epoch FROM markets_venue")
    assert (seq, last_hash) == (manifest.seq, manifest.last_hash)
    assert epoch != Venue.objects.get().epoch
    assert target.folder.secret_key() == KEY
    with pytest.raises(psycopg.IntegrityError, match="append-only"):
        ask(target.database_url, "DELETE FROM markets_entry")


def test_nothing_is_overwritten_unasked(source, target, backup):
    with pytest.raises(CannotRun, match="exists already"):
        backups.back_up(source, backup)

    target.folder.keep_secret_key("another")
    with pytest.raises(CannotRun, match="another secret key"):
        restore(target, backup)

    ask(target.database_url, "CREATE TABLE markets_venue AS SELECT false AS sandbox")
    with pytest.raises(CannotRun, match="never replaces a real exchange"):
        restore(target, backup, overwrite=True)

    ask(target.database_url, "UPDATE markets_venue SET sandbox = true")
    with pytest.raises(CannotRun, match="not empty"):
        restore(target, backup)
    with psycopg.connect(target.database_url, application_name="kurs"), pytest.raises(CannotRun, match="is running"):
        restore(target, backup, overwrite=True)
    assert target.folder.secret_key() == "another"

    manifest = restore(target, backup, overwrite=True)
    assert ask(target.database_url, "SELECT count(*) FROM markets_entry") == [(manifest.seq,)]
    assert target.folder.secret_key() == KEY


def test_a_damaged_backup_or_a_failing_restore_changes_nothing(target, backup, tmp_path):
    whole = backup.read_bytes()
    middle = len(whole) // 2
    for damaged in (b"", whole[:middle], whole[:middle] + b"damage" + whole[middle + 6 :]):
        (tmp_path / "damaged").write_bytes(damaged)
        with pytest.raises(CannotRun, match="damaged"):
            restore(target, tmp_path / "damaged")

    ask(target.database_url, "CREATE VIEW members_user AS SELECT 1 AS in_the_way")
    with pytest.raises(CannotRun, match=r"nothing was restored.*members_user"):
        restore(target, backup)
    assert ask(target.database_url, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'") == []
