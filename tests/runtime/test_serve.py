"""`kurs serve` from its first start to its last, on its embedded services."""

import socket
import stat

import psutil
import pytest

from exchange.runtime.errors import CannotRun
from exchange.runtime.folder import DataFolder
from exchange.runtime.postgres import Postgres
from exchange.runtime.processes import is_alive
from tests.support.processes import ask, run_kurs, running_kurs, wait_until


def part(folder, name):
    return psutil.Process(int(wait_until((folder.run / f"{name}.pid").read_text).split()[0]))


def one_line(done):
    assert done.returncode == 1
    [line] = done.stderr.splitlines()
    return line


@pytest.mark.long
def test_an_exchange_starts_mends_itself_survives_a_kill_and_stops_whole(folder):
    serve = ("serve", "--port", 0, "--data-dir", folder.path)
    with running_kurs(*serve) as kurs:
        assert kurs.url.startswith("http://127.0.0.1:")
        assert f"kurs create-board-user --data-dir {folder.path}" in kurs.output
        wait_until(lambda: kurs.status("/readyz") == 200)
        facts = "SELECT current_setting('fsync'), sandbox, upper('ż') FROM markets_venue"
        assert ask(folder.database_url, facts) == [("on", False, "Ż")]
        for private in (folder.path / "secret-key", folder.postgres, folder.database_sockets, folder.broker_socket):
            assert not private.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO), private
        assert not folder.path.stat().st_mode & stat.S_IROTH
        assert "another Kurs process is using the data folder" in one_line(run_kurs(*serve))

        for victim in [part(folder, name) for name in ("postgres", "broker", "web", "beat")]:
            victim.kill()
        wait_until(lambda: kurs.output.count("has died") >= 4 and kurs.status("/healthz") == 200)
        [(mended_at,)] = ask(folder.database_url, "SELECT now()")
        wait_until(lambda: ask(folder.database_url, "SELECT at FROM markets_heartbeat")[0][0] > mended_at)

        key, first = folder.secret_key(), kurs.descendants()
        kurs.process.kill()
        wait_until(lambda: not any(map(is_alive, first)))

    user = ("create-board-user", "--data-dir", folder.path, "--email", "Board@exchange.example", "--name", "Board")
    assert run_kurs(*user, typed="plenty long and unusual 7\n").returncode == 0

    with running_kurs(*serve) as kurs:
        assert kurs.status("/healthz") == 200
        assert "create-board-user" not in kurs.output
        assert ask(folder.database_url, "SELECT email, role FROM members_user") == [("board@exchange.example", "board")]
        assert folder.secret_key() == key
        second = kurs.descendants()
        assert kurs.stop() == 0
        assert not any(map(is_alive, second))


def test_a_sandboxs_database_is_not_served_as_a_real_exchange(database, database_url, folder):
    done = run_kurs("serve", "--port", 0, "--data-dir", folder.path, DATABASE_URL=database_url)
    assert "this database holds a sandbox" in one_line(done)


def test_a_port_in_use_gets_one_line_and_makes_nothing(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run_kurs("serve", "--port", taken.getsockname()[1], "--data-dir", tmp_path / "data")
    assert "Address already in use" in one_line(done)
    assert not (tmp_path / "data").exists()


def test_a_mistyped_data_folder_is_not_founded_by_a_command(tmp_path):
    assert "there is no exchange in" in one_line(run_kurs("backup", tmp_path / "b", "--data-dir", tmp_path / "data"))
    assert not (tmp_path / "data").exists()


def test_the_deployment_checks_are_clean_behind_https_and_make_no_data_folder(tmp_path):
    arguments = ("check", "--deploy", "--tag=security", "--fail-level=WARNING", "--data-dir", tmp_path / "data")
    done = run_kurs(*arguments, KURS_PUBLIC_URL="https://exchange.example")
    assert (done.returncode, done.stderr) == (0, "")
    assert not (tmp_path / "data").exists()


def test_data_of_a_version_that_is_not_installed_is_left_alone(folder):
    folder.postgres.mkdir()
    (folder.postgres / "PG_VERSION").write_text("99\n")
    with pytest.raises(CannotRun, match="needs PostgreSQL 99"):
        Postgres(folder).start()


def test_sockets_of_a_deep_or_oddly_named_folder_lie_elsewhere(tmp_path):
    sockets = {DataFolder(tmp_path / name).database_sockets for name in ("x" * 200, "a b", "a,b")}
    assert len(sockets) == 3
    assert all(len(f"{found}/.s.PGSQL.5432") < 104 and tmp_path not in found.parents for found in sockets)
