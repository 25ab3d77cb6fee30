"""One rich history is audited untouched, and then after each of many forgeries."""

from datetime import date
from io import StringIO
from threading import Thread

import pytest
from django.core.management import CommandError, call_command
from django.db import connection, transaction

from clearing import parameters
from clearing.models import CashPosting
from exchange.audit import comparing, records, report
from exchange.audit.comparing import Discrepancy
from exchange.audit.report import audit
from exchange.publication.models import Result
from exchange.publication.queries import journal_head
from exchange.rules.units import Unit
from exchange.sequencer import journal
from exchange.sequencer.models import GENESIS_HASH, Entry, Venue
from tests.support import otc
from tests.support.books import set_parameter
from tests.support.exchange import EUA, GREEN, MAY, WHITE, Exchange
from tests.support.futures import DELIVERY, EXPIRY, EXPIRY_TUE, cancel_trade, set_references

MONDAY = "2027-05-17"


def fund(ex):
    set_parameter(parameters.FEE_BY_VOLUME[Unit.KWH], 8), set_parameter(parameters.VAT, 2300)
    set_references(ex, {MAY: "100.00", EUA: "300.00"})
    ex.endow("ABC")
    ex.deposit("C", "-0.01"), ex.deposit("E", "1000.00"), ex.deposit("F", "1000.00")
    ex.certify("A", 2_000_000, number="SECOND"), ex.certify("D", 1000, number="SHORT")
    ex.certify("E", 1000, number="WHITE", article=20)
    for quantity in (100, -10):
        ex.post("clearing", "/allowances", account="A", instrument=EUA, quantity=quantity)
    for ending, body in (("redeem", {"quantity": 6, "decision": "URE 1"}), ("release", {}), (None, None)):
        block = ex.post("A", "/blocks", certificate="SECOND", quantity=10)
        if ending:
            ex.post("registrar", f"/blocks/{block['id']}/{ending}", **body)


def deal(ex):
    otc.agree(ex, "A", "sell", 1_200_000, "30.00", "B")
    otc.agree(ex, "B", "sell", 500, "31.00", "C", cleared=False)
    otc.propose(ex, "A", "sell", 7, "30.00", "C", cleared=False)
    otc.act(ex, "C", otc.propose(ex, "A", "sell", 8, "30.00", "C", cleared=False), "reject")


def trade(ex):
    ex.trade("C", "A", 700, "29.00")
    ex.at(EXPIRY_TUE, "13:10")
    trigger = {"instrument": GREEN, "on": "last", "when": "at_or_above", "price": "30.00"}
    ex.buy("C", 5, "20.00", trigger=trigger)
    ex.trade("B", "D", 1000, "30.00")
    ex.trade("B", "A", 1, "0.01")
    ex.buy("C", 5, "10.00", validity="timed", until=f"{EXPIRY_TUE}T13:20")
    ex.buy("C", 5, "10.00", validity="fak")
    lasting = ex.buy("C", 5, "10.00", validity="gtd", until="2027-06-30")
    ex.patch("C", f"/orders/{lasting['id']}", quantity=9)
    ex.post("C", f"/orders/{lasting['id']}/suspend"), ex.post("C", f"/orders/{lasting['id']}/activate")
    # With most of E's rights seized, these two settle only by their difference.
    ex.trade("F", "E", 1000, "50.00", WHITE), ex.trade("E", "F", 900, "50.00", WHITE)
    for account, certificate in (("E", "WHITE"), ("D", "SHORT")):
        ex.post("registrar", "/seizures", account=account, certificate=certificate, quantity=400, reason="Court order")
    ex.trade("B", "A", 1, "100.00", MAY), ex.trade("B", "A", 20, "300.00", EUA)
    ex.at(EXPIRY_TUE, "13:59")
    ex.trade("C", "A", 5, "310.00", EUA)
    ex.at(EXPIRY_TUE, "14:01")
    cancel_trade(ex, ex.trades()[-1])


@pytest.fixture(scope="module")
def history(database):
    ex = Exchange(MONDAY, members="ABCDEF")
    fund(ex)
    ex.at(MONDAY, "10:00")
    deal(ex)
    ex.at(EXPIRY_TUE, "10:00")
    trade(ex)
    ex.at(EXPIRY, "13:10")
    ex.trade("C", "B", 1, "103.00", MAY)
    [stuck] = [number for number, status in ex.trades("id", "status") if status == "suspended"]
    ex.post("clearing", f"/suspended-trades/{stuck}/compensate", amount="5.00", reason="No buy-in")
    ex.post("registrar", "/seizures/1/release")
    ex.post("clearing", "/fees/payments", member="A", amount="1.00")
    ex.at(DELIVERY, "15:00")
    Result.objects.create(day="2020-01-02", instrument_id=GREEN, segment="session", volume=5, imported=True)
    return ex


@pytest.fixture
def forge(history, monkeypatch):
    """Runs SQL with every trigger off. The audit joins that transaction, which is then rolled back."""
    monkeypatch.setattr(report, "_snapshot", transaction.atomic)
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")

        def run(sql):
            cursor.execute(sql)
            assert cursor.rowcount > 0

        yield run
        transaction.set_rollback(True)


def rechain():
    """What a thorough forger does after editing the journal."""
    last_hash = GENESIS_HASH
    for entry in Entry.objects.order_by("seq").values():
        if (last_hash := journal.chain(last_hash, entry)) != entry["hash"]:
            Entry.objects.filter(seq=entry["seq"]).update(hash=last_hash)
    Venue.objects.update(last_hash=last_hash)


def run_command(*arguments):
    output = StringIO()
    try:
        call_command("audit", *arguments, stdout=output)
    except SystemExit as ended:
        return ended.code, output.getvalue()
    return 0, output.getvalue()


@pytest.mark.parametrize("chunk", [3, comparing.CHUNK])
def test_a_rich_history_is_clean(history, monkeypatch, chunk):
    monkeypatch.setattr(comparing, "CHUNK", chunk)
    report = audit()
    assert (report.seq, report.last_hash) == Venue.objects.values_list("seq", "last_hash").get()
    assert report.checked["trades"] == len(history.trades())
    assert all(report.checked.values())
    causes = {"deposit", "withdrawal", "trade", "fee", "vat", "fee_payment", "compensation", "futures_result"}
    assert set(CashPosting.objects.values_list("cause", flat=True)) == causes
    kinds = {"auction", "continuous", "otc_cleared", "otc_uncleared", "delivery"}
    assert {kind for (kind,) in history.trades("kind")} == kinds
    assert Result.objects.filter(instrument=EUA, version=2).exists()


def first(table, where="true"):
    return f"id = (SELECT min(id) FROM {table} WHERE {where})"


def copy_of(table, changes):
    return f"INSERT INTO {table} SELECT (jsonb_populate_record(t, '{changes}')).* FROM {table} t WHERE {first(table)}"


FORGERIES = {
    "UPDATE markets_entry SET author = 'another' WHERE seq = 40": r"journal entry 40 \(.*\) has the hash",
    "DELETE FROM markets_entry WHERE seq = 40": "journal entry 40 is missing",
    "DELETE FROM markets_entry WHERE seq = (SELECT seq FROM markets_venue)": "but the venue's head is",
    "UPDATE markets_venue SET last_hash = repeat('a', 64)": "but the venue's head is",
    "UPDATE trading_order SET price_grosze = 2901 WHERE id = 1": "order 1, price_grosze: .* 2900, the table has 2901",
    "UPDATE trading_order SET priority = 1 WHERE status = 'open'": r"order \d+, priority",
    "UPDATE trading_order SET filled = 699 WHERE id = 2": "order 2, filled",
    "DELETE FROM trading_order WHERE validity = 'fak'": r"order \d+ is in the journal, but not in the table",
    copy_of("trading_order", '{"id": 999}'): "order 999 is in the table, but not in the journal",
    "UPDATE trading_trade SET buyer_id = 'D' WHERE id = 1": "trade 1, buyer: the journal gives B, the table has D",
    "UPDATE trading_trade SET status = 'settled' WHERE status = 'cancelled'": r"trade \d+, status",
    copy_of("trading_trade", '{"id": 999}'): "trade 999 is in the table",
    "UPDATE trading_call SET price_grosze = 1 WHERE volume > 0": "auction or balancing 2027-05-18, PMOZE_A, 1, price",
    "UPDATE otc_deal SET status = 'withdrawn' WHERE status = 'rejected'": "OTC deal 4, status",
    "UPDATE registry_certificate SET quantity = 1001 WHERE number = 'SHORT'": "certificate SHORT, quantity",
    "UPDATE registry_block SET redeemed = 7 WHERE id = 1": "block 1, redeemed",
    "UPDATE registry_seizure SET status = 'released' WHERE id = 2": "seizure 2, status",
    "UPDATE registry_holding SET free = free + 1 WHERE account_id = 'D'": r"free rights \(D, SHORT\)",
    "UPDATE registry_posting SET quantity = quantity * 2 WHERE cause = 'seizure'": r"rights for .* \(seizure.made\)",
    "UPDATE registry_posting SET certificate_id = 2 WHERE cause = 'trade' AND reference = 1": "postings of rights",
    "DELETE FROM registry_posting WHERE cause = 'trade' AND reference = 2": "units delivered by the run",
    "UPDATE clearing_cashbalance SET amount_grosze = 1 WHERE member_id = 'A' AND book = 'cash'": "cash balance",
    "UPDATE clearing_cashposting SET amount_grosze = -amount_grosze WHERE cause = 'compensation'": "postings of cash",
    "UPDATE clearing_cashposting SET member_id = 'D' WHERE cause = 'futures_result'": r"\(position.delivered\)",
    "DELETE FROM clearing_cashposting WHERE cause = 'vat'": r"\(fees.charged\): .* the ledger has no more",
    "UPDATE clearing_cashposting SET at = at + '1 day' WHERE cause = 'deposit'": "a posting of cash .* is dated",
    copy_of("clearing_cashposting", '{"id": 9999, "seq": 1}'): r"\(venue.opened\): the journal gives no more",
    copy_of("clearing_cashposting", '{"id": 9999, "seq": 99999}'): "names journal entry 99999",
    "UPDATE clearing_allowanceposting SET account_id = 'C' WHERE account_id = 'B'": "postings of allowances",
    "UPDATE clearing_allowancebalance SET quantity = 21 WHERE account_id = 'B'": r"allowance balance \(B, EUA-2030\)",
    "UPDATE clearing_margin SET amount_grosze = 5 WHERE member_id = 'A'": r"margin \(A\): the journal gives 0",
    "UPDATE clearing_charge SET fee_grosze = fee_grosze + 1": "fees charged",
    "UPDATE clearing_statement SET closing_grosze = closing_grosze + 1": "cash in statements",
    "UPDATE trading_cashcover SET open_buys_milli = 0 WHERE member_id = 'C'": r"stored cover \(C, open_buys_milli\)",
    "UPDATE trading_stockcover SET held = held + 1 WHERE account_id = 'D'": r"stored cover \(D, PMOZE_A, held\)",
    "UPDATE publication_result SET index_grosze = 1 WHERE volume > 0": "result 2027-05-17, PMOZE_A, otc, 1, index",
    "UPDATE publication_result SET settlement_price_grosze = 1 WHERE settlement_price_grosze > 0": "settlement_price",
    "UPDATE publication_result SET imported = true WHERE version = 2": "result .* 2 is in the journal, but not",
    "UPDATE publication_result SET imported = false WHERE imported": "result 2020-01-02, .* is in the table",
    "DELETE FROM markets_appointment WHERE step = 'clearing_run'": "runs of a step .*clearing_run",
}


@pytest.mark.parametrize(("sql", "named"), FORGERIES.items(), ids=FORGERIES.values())
def test_a_forgery_is_named(forge, sql, named):
    forge(sql)
    with pytest.raises(Discrepancy, match=named):
        audit()


def test_a_result_forged_in_the_table_and_the_journal_differs_from_its_trades(forge):
    forge("""UPDATE markets_entry SET data = data || '{"volume": 1}' WHERE kind = 'result.set'""")
    forge("UPDATE publication_result SET volume = 1")
    rechain()
    with pytest.raises(Discrepancy, match="volume: the trades give 0, the journal has 1"):
        audit()


def test_a_journal_that_makes_no_sense_is_named(forge):
    forge("""UPDATE markets_entry SET data = data || '{"id": 999}' WHERE kind = 'trade.cancelled'""")
    rechain()
    with pytest.raises(Discrepancy, match=r"\(trade.cancelled\) does not follow from the entries before it"):
        audit()


def test_an_entry_that_does_not_fit_its_declared_event_is_named(forge):
    forge("""UPDATE markets_entry SET data = data || '{"amount_grosze": "100"}' WHERE kind = 'fees.paid'""")
    rechain()
    with pytest.raises(Discrepancy, match=r"\(fees.paid\) does not follow .*amount_grosze"):
        audit()


def test_an_entry_of_an_undeclared_kind_passes(forge):
    forge("UPDATE markets_entry SET kind = 'trade.noted' WHERE kind = 'seed.committed'")
    rechain()
    assert audit().seq == Venue.objects.get().seq


def test_only_a_published_hash_catches_a_forger_who_rewrites_the_whole_chain(forge):
    head = journal_head(date.fromisoformat(EXPIRY_TUE))
    noted_early = Entry.objects.filter(kind="result.set", data__day=EXPIRY_TUE).latest("seq")
    published = [f"--published={EXPIRY_TUE}={entry.hash}" for entry in (head, noted_early)]
    status, output = run_command(*published)
    assert status == 0
    assert f"that of entry {head.seq}." in output and f"that of entry {noted_early.seq}." in output

    forge("UPDATE markets_entry SET author = 'another' WHERE seq = 40")
    rechain()
    assert run_command()[0] == 0
    for argument in published:
        status, output = run_command(argument)
        assert status == 3
        assert f"First difference: the journal of {EXPIRY_TUE} does not have the hash" in output


@pytest.mark.parametrize("given", ["2027-02-30=" + "a" * 64, "2027-02-02=abc", "9999-12-31=" + "a" * 64])
def test_a_malformed_hash_is_refused(given):
    with pytest.raises(CommandError, match="give a day like"):
        run_command("--published", given)


def test_commands_pass_during_an_audit_which_sees_none_of_them(history, monkeypatch):
    before, follow = Venue.objects.get().seq, records.Records.follow

    def deposit():
        history.deposit("A", "1.00"), history.certify("A", 1)
        connection.close()

    def follow_and_interfere(self, entry):
        if entry.seq == 1:
            meanwhile = Thread(target=deposit)
            meanwhile.start(), meanwhile.join()
        follow(self, entry)

    monkeypatch.setattr(records.Records, "follow", follow_and_interfere)
    assert audit().seq == before == Venue.objects.get().seq - 2
