import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext

import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection
from django.db.models import F
from django.test.utils import CaptureQueriesContext

from exchange.rules.refusal import Refusal
from exchange.sequencer import journal, prepared, staging, timetable
from exchange.sequencer import turn as turns
from exchange.sequencer.models import GENESIS_HASH, Entry, ScheduledStep, Venue
from exchange.sequencer.runner import sequenced
from exchange.trading.models import Order
from exchange.trading.operations import orders
from tests.support.exchange import GREEN, MON, THU, TUE, refusal, warsaw


@contextmanager
def as_process(cache):
    """Commands inside use this cache, as another web node would use its own."""
    own, turns._cache = turns._cache, cache
    try:
        yield
    finally:
        turns._cache = own


def sell(user, quantity=100, price_grosze=3000):
    terms = {"instrument": GREEN, "side": "sell", "validity": "gte"}
    return orders.place_order(by=user, quantity=quantity, price_grosze=price_grosze, **terms)


def test_the_journal_is_gapless_and_chained(ex):
    ex.endow("AB")
    ex.at(TUE, "12:00")
    ex.trade("A", "B", 10, "27.00")
    with refusal("insufficient_rights"):
        ex.sell("C", 1, "27.00")
    ex.at(THU)
    last_hash, entries = GENESIS_HASH, list(Entry.objects.order_by("seq").values())
    for seq, entry in enumerate(entries, 1):
        last_hash = journal.chain(last_hash, entry)
        assert (entry["seq"], entry["hash"]) == (seq, last_hash)
    assert Venue.objects.values_list("seq", "last_hash").get() == (len(entries), last_hash)


def test_a_long_turn_writes_in_pieces_and_is_still_all_or_nothing(ex, monkeypatch):
    monkeypatch.setattr(staging, "PIECE", 3)
    ex.endow("AB")
    ex.at(TUE, "10:00")
    user = ex.user("A")
    with pytest.raises(RuntimeError), sequenced(user) as turn:
        for _ in range(7):
            sell(user)
        assert prepared.execute("SELECT FROM trading_order").rowcount == 6
        raise RuntimeError
    assert (Order.objects.count(), Entry.objects.filter(seq__gt=turn.seq_before).count()) == (0, 0)
    for _ in range(7):
        sell(user)
    ex.buy("B", 700, "30.00")
    ex.at(TUE, "15:00")
    assert ex.trades("quantity", "status") == [(100, "settled")] * 7
    call_command("audit")


def test_an_entry_is_stored_as_it_was_hashed(ex):
    text = 'zażółć "\\ \x7f\n\N{ELECTRIC LIGHT BULB}'
    with sequenced(None) as turn:
        before = Venue.objects.get().last_hash
        seq = turn.record("test.noted", member="Ż", order=2**63 - 1, text=text, at=warsaw(TUE), large=10**30)
    (entry,) = Entry.objects.filter(seq=seq).values()
    assert (entry["member"], entry["order"], entry["at"]) == ("Ż", 2**63 - 1, turn.now)
    assert entry["data"] == {"text": text, "at": "2027-02-01T23:00:00.000000+00:00", "large": 10**30}
    assert entry["hash"] == journal.chain(before, entry)


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE markets_entry SET author = 'somebody else'",
        "DELETE FROM markets_entry",
        "TRUNCATE markets_entry",
        "UPDATE markets_venue SET sandbox = false",
        "DELETE FROM markets_venue",
    ],
)
def test_the_database_refuses_to_rewrite_history(ex, sql):
    with pytest.raises(IntegrityError), connection.cursor() as cursor:
        cursor.execute(sql)


@pytest.mark.parametrize("headers", [{}, {"Idempotency-Key": "k"}])
def test_a_refused_order_changes_nothing_but_the_journal_and_is_written_there_once(ex, headers):
    ex.at(TUE, "12:00")
    before = Venue.objects.get().seq
    body = {"instrument": GREEN, "side": "buy", "quantity": 7, "price": "27.00", "validity": "gte"}
    for _ in range(2 if headers else 1):
        with refusal("insufficient_collateral"):
            ex.call("A", "POST", "/orders", body, **headers)
    (entry,) = Entry.objects.filter(seq__gt=before)
    assert (entry.kind, entry.author, entry.member) == ("order.refused", "a@member.example", "A")
    assert (entry.data["code"], entry.data["quantity"]) == ("insufficient_collateral", 7)
    assert not Order.objects.exists()


@pytest.mark.parametrize("failure", [Refusal("wrong_state", "Too late."), RuntimeError()])
def test_a_rollback_leaves_nothing_in_the_cached_book(ex, failure):
    ex.endow("AB")
    ex.at(TUE, "12:00")
    with pytest.raises(type(failure)), sequenced(ex.user("A")):
        sell(ex.user("A"))
        raise failure
    assert ex.buy("B", 100, "30.00")["filled"] == 0


def test_due_steps_run_first_stamped_with_their_time_and_survive_a_refusal(ex):
    ex.endow("AB")
    ex.at(MON, "10:00")
    ex.trade("A", "B", 10, "27.00")
    Venue.objects.update(clock_stopped_at=warsaw(TUE, "13:45"))
    with refusal("market_closed"):
        ex.buy("A", 1, "27.00")
    assert ex.trades("kind", "at") == [("auction", f"{TUE}T11:00:00+01:00")]
    assert ex.result(TUE)["published_at"] == f"{TUE}T13:30:00+01:00"


def test_racing_schedulers_run_each_step_once(ex):
    Venue.objects.update(clock_stopped_at=warsaw(THU))

    def tick(_):
        try:
            return timetable.run_due_steps()
        finally:
            connection.close()

    with ThreadPoolExecutor(3) as pool:
        ran = sum(pool.map(tick, range(3)))
    done = list(ScheduledStep.objects.filter(state="done").values_list("step", "subject", "due_at"))
    assert ran == len(done) == len(set(done)) == Entry.objects.filter(kind="step.ran").count() > 20


def test_two_processes_taking_turns_keep_one_queue(ex):
    ex.endow()
    ex.at(TUE, "12:00")
    other = turns.Cache()
    first, second, third, fourth = (ex.sell(member, 10, "27.00") for member in "ABCA")
    with as_process(other):
        ex.buy("D", 4, "27.00")
        ex.patch("B", f"/orders/{second['id']}", quantity=11)
    ex.post("C", f"/orders/{third['id']}/suspend")
    ex.buy("D", 1, "27.00")
    with as_process(other):
        ex.buy("D", 100, "27.00")
    assert ex.trades("sell_order", "quantity") == [
        (first["id"], 4),
        (first["id"], 1),
        (first["id"], 5),
        (fourth["id"], 10),
        (second["id"], 11),
    ]
    assert ex.sell("C", 100, "27.00")["filled"] == 74


def test_a_process_notices_a_reset_that_reached_the_same_sequence_number(ex):
    other = turns.Cache()
    for side in ("sell", "buy"):
        ex = type(ex)()
        ex.endow("A")
        ex.at(TUE, "12:00")
        with as_process(other):
            assert ex.place("A", side, 10, "27.00")["filled"] == 0


def test_an_order_in_a_warm_process_reads_nothing_but_the_lock(ex):
    ex.endow("A")
    ex.at(TUE, "12:00")
    user = ex.user("A")
    sell(user)
    with CaptureQueriesContext(connection) as queries:
        sell(user)
    assert [query["sql"] for query in queries] == ["BEGIN", "COMMIT"]


class ThreadCache(threading.local, turns.Cache):
    pass


@pytest.mark.parametrize(("row_lock", "judged_together"), [(True, False), (False, True)], ids=["locked", "control"])
def test_the_row_lock_keeps_two_processes_from_judging_at_once(ex, monkeypatch, row_lock, judged_together):
    monkeypatch.setattr(turns, "_cache", ThreadCache())
    monkeypatch.setattr(turns, "_mutex", threading.Semaphore(2))
    if not row_lock:
        monkeypatch.setattr(turns, "_LOCK", turns._LOCK.replace("FOR NO KEY UPDATE", ""))
    both_inside, seen = threading.Barrier(2), []

    def command(_):
        try:
            with sequenced(None) as turn:
                seen.append(turn.seq)
                with nullcontext() if judged_together else pytest.raises(threading.BrokenBarrierError):
                    both_inside.wait(10 if judged_together else 0.3)
                Venue.objects.update(seq=F("seq") + 1)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(command, range(2)))
    assert (seen[0] == seen[1]) == judged_together
