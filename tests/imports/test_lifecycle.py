"""From sending a file to its end: repeats, expiry, who may do what, the worker and the command."""

import io
import signal
from datetime import timedelta

import psycopg
import pytest
from django.core.management import CommandError, call_command
from django.db import connection, transaction
from django.utils import timezone

from exchange.imports.files.cells import Style
from exchange.imports.files.tables import find_table
from exchange.imports.kinds import KINDS
from exchange.imports.models import Import, Upload
from exchange.imports.operations import sending, worker
from exchange.sequencer.models import Entry
from exchange.sequencer.turn import VenueBusy
from tests.support.exchange import MON, refusal
from tests.support.imports import SAMPLES, SENDERS, confirm, faults, send, state
from tests.support.processes import running_kurs, wait_until

LONG = "member,amount\n" + "A,1\n" * (sending.SHORT_ROWS + 1)


def cash(ex):
    return ex.get("A", "/cover")["cash"]


def test_the_same_rows_are_noticed_in_any_spelling_and_saved_again_only_on_purpose(ex):
    first = confirm(ex, send(ex, "collateral", "member,amount,note\nA,1000.50,Łódź\nB,2,\n"))
    assert confirm(ex, first)["status"] == "saved"
    second = send(ex, "collateral", "Uwagi;Kwota;Członek\r\n;2,00;b\r\nŁódź;1 000,5;A\r\n".encode("cp1250"))
    assert second["repeats"] == first["id"]
    with refusal("duplicate"):
        confirm(ex, second)
    assert cash(ex) == "1000.50"
    confirm(ex, second, again=True)
    assert cash(ex) == "2001.00"
    assert not Upload.objects.exists()


@pytest.mark.parametrize("headers", [{}, {"Idempotency-Key": "unasked"}])
def test_of_two_previews_of_one_file_only_the_first_is_saved_unasked(ex, headers):
    first, second = (send(ex, "collateral", "member,amount\nA,5\n") for _twice in range(2))
    confirm(ex, first)
    with refusal("duplicate"):
        ex.call("clearing", "POST", f"/imports/{second['id']}/confirm", **headers)
    assert (cash(ex), state(ex, second)["status"], state(ex, second)["repeats"]) == ("5.00", "ready", first["id"])
    confirm(ex, second, again=True)
    assert cash(ex) == "10.00"


def test_of_two_long_copies_that_are_confirmed_together_the_second_asks_again(ex, folder, monkeypatch):
    monkeypatch.setenv("BROKER_URL", folder.broker_url)
    monkeypatch.setattr(sending, "SHORT_ROWS", 0)
    first, second = (send(ex, "collateral", "member,amount\nA,5\n") for _twice in range(2))
    worker.run_waiting()
    assert [confirm(ex, sent)["status"] for sent in (first, second)] == ["saving"] * 2
    worker.run_waiting()
    assert (cash(ex), state(ex, second)["status"], state(ex, second)["repeats"]) == ("5.00", "ready", first["id"])


def test_a_short_check_that_breaks_off_leaves_no_open_import(ex, monkeypatch):
    def busy(_by, _rows):
        raise VenueBusy("the venue's lock was not free")

    monkeypatch.setattr(KINDS["collateral"], "problems", busy)
    with refusal("unavailable"):
        send(ex, "collateral")
    assert not Import.objects.exists()


def test_what_changed_since_the_preview_refuses_the_whole_file(ex):
    sent = send(ex, "certificates")
    ex.certify("C", 1, number="PL-EF-3")
    with refusal("duplicate"):
        confirm(ex, sent)
    assert faults(state(ex, sent)) == [(4, "number", "duplicate")]
    assert len(ex.all("registrar", "/certificates")) == 1


def test_an_unconfirmed_file_expires_or_is_discarded_and_few_may_be_open(ex):
    first, second, *_rest = (send(ex, "collateral") for _each in range(sending.MAX_OPEN))
    with refusal("wrong_state"):
        send(ex, "collateral")
    ex.post("clearing", f"/imports/{first['id']}/discard")
    Import.objects.update(expires_at=timezone.now())
    for sent, status in ((first, "discarded"), (second, "expired")):
        with refusal("wrong_state"):
            confirm(ex, sent)
        assert state(ex, sent)["status"] == status
    send(ex, "collateral")
    assert (Upload.objects.count(), cash(ex)) == (1, "0.00")


def test_each_role_imports_and_sees_only_its_own_kinds(ex):
    ex.endow("A")
    ex.at(MON, "10:00")
    sent = {kind: send(ex, kind) for kind in KINDS}
    seen = {who: [row["kind"] for row in ex.all(who, "/imports")] for who in ("registrar", "clearing", "board", *"AB")}
    assert seen == {
        "registrar": ["certificates", "members"],
        "clearing": ["collateral"],
        "board": ["members", "indices"],
        "A": ["orders"],
        "B": [],
    }
    with refusal("forbidden"):
        send(ex, "collateral", who="A")
    with refusal("not_found"):
        ex.post("B", f"/imports/{sent['orders']['id']}/confirm")
    with refusal("forbidden"):
        ex.post("registrar", f"/imports/{sent['members']['id']}/confirm")


@pytest.mark.parametrize("kind", KINDS)
def test_a_template_has_every_column_in_either_language_and_format(ex, kind):
    for language, separator in (("pl", ";"), ("en", ",")):
        template = ex.request(SENDERS[kind], "GET", f"/imports/templates/{kind}?language={language}").getvalue()
        table = find_table(template + f"x{separator}x".encode(), KINDS[kind].columns, KINDS[kind].limits, Style())
        assert [cell.column for cell in table.known_columns] == list(KINDS[kind].columns)
        assert table.known_columns[1].text == getattr(
            KINDS[kind].columns[1], "polish" if language == "pl" else "english"
        )
    with refusal("invalid") as caught:
        send(ex, kind, ex.request(SENDERS[kind], "GET", f"/imports/templates/{kind}?format=xlsx").getvalue())
    assert caught.value.body["message"] == "The file has no rows below its header."


def test_a_long_import_outlives_a_dead_broker_and_a_worker_killed_while_writing(
    ex, database_url, broker_url, folder, monkeypatch
):
    monkeypatch.setattr(worker, "WAKE_AGAIN_AFTER", timedelta(seconds=0.5))
    monkeypatch.setenv("BROKER_URL", folder.broker_url)
    sent = send(ex, "collateral", LONG, headers={"Idempotency-Key": "long"})
    assert (sent["status"], sent["rows"], sent["rows_read"]) == ("checking", 2001, 0)

    monkeypatch.setenv("BROKER_URL", broker_url)
    services = {"DATABASE_URL": database_url, "BROKER_URL": broker_url, "KURS_DATA_DIR": folder.path}
    with running_kurs("worker", **services) as doomed, psycopg.connect(database_url) as obstacle:
        wait_until(lambda: state(ex, sent)["status"] == "ready")
        # The notices are the last thing that the import writes.
        obstacle.execute("LOCK members_notice")
        assert confirm(ex, sent)["status"] == "saving"
        waits = "SELECT FROM pg_locks WHERE relation = 'members_notice'::regclass AND NOT granted"
        wait_until(lambda: state(ex, sent) and obstacle.execute(waits).rowcount)
        assert state(ex, sent)["rows_read"] == 2001
        doomed.process.send_signal(signal.SIGKILL)
        doomed.process.wait()
    assert (state(ex, sent)["status"], cash(ex)) == ("saving", "0.00")

    with running_kurs("worker", **services):
        wait_until(lambda: state(ex, sent)["status"] == "saved")
    assert cash(ex) == "2001.00"


def test_a_file_that_keeps_killing_its_worker_is_given_up(ex, folder, monkeypatch):
    monkeypatch.setenv("BROKER_URL", folder.broker_url)
    sent = send(ex, "collateral", LONG)
    Import.objects.update(attempts=worker.MAX_ATTEMPTS)
    worker.run_waiting()
    assert faults(state(ex, sent)) == [(None, "", "failed")]


def kurs_import(*arguments):
    out = io.StringIO()
    call_command("import", *map(str, arguments), stdout=out, stderr=out)
    return out.getvalue()


def test_the_command_previews_saves_and_notices_a_repeat(ex, tmp_path):
    file = tmp_path / "cash.csv"
    file.write_text(SAMPLES["collateral"], "utf-16")
    assert "A | 1,234,567.89\xa0PLN | Wpłata za styczeń" in kurs_import("collateral", file, "--dry-run")
    assert (cash(ex), Import.objects.count()) == ("0.00", 0)
    assert "Rows saved: 3" in kurs_import("collateral", file)
    assert Entry.objects.get(kind="file.imported").author == "command line"
    with pytest.raises(CommandError, match=r"already saved.*--again"):
        kurs_import("collateral", file)
    kurs_import("collateral", file, "--again")
    assert (cash(ex), len(ex.all("clearing", "/imports"))) == ("2466735.28", 2)


def test_the_command_names_what_is_wrong(ex, tmp_path):
    file, errors = tmp_path / "orders.csv", io.StringIO()
    with pytest.raises(CommandError, match="cannot read"):
        kurs_import("members", file)
    file.write_text(SAMPLES["orders"].replace("25.10", '"1,234"'))
    with pytest.raises(CommandError, match="--as"):
        kurs_import("orders", file)
    with pytest.raises(CommandError, match="role"):
        kurs_import("orders", file, "--as", ex.user("board").email)
    with pytest.raises(CommandError, match="nothing was saved"):
        call_command("import", "orders", str(file), "--as", ex.user("A").email, stderr=errors)
    assert "Row 2, column price: 1,234 is ambiguous" in errors.getvalue()


def test_the_command_says_so_when_the_database_is_only_migrated(ex, tmp_path):
    with pytest.raises(CommandError, match="no exchange yet"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica; DELETE FROM markets_venue")
        kurs_import("members", tmp_path / "members.csv")
