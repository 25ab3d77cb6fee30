import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import pytest
from django.db import InternalError, OperationalError, connection
from django.test import Client
from django.utils import timezone

from exchange.members.models import ApiKey
from exchange.membership.operations import api_keys, users
from exchange.rules.refusal import Refusal
from exchange.sequencer import group_commit, key_lookup
from exchange.sequencer.models import Entry
from exchange.sequencer.turn import VenueBusy
from exchange.trading.models import Order
from exchange.trading.operations import orders
from tests.support.exchange import GREEN, TUE
from tests.support.membership import join


@pytest.fixture
def ex(ex):
    ex.endow("AB")
    ex.at(TUE, "12:00")
    return ex


def gathered(*calls, hold_to_the_end=False):
    """Make the calls wait in this order behind another command. Gives each one's result or error."""
    inside, release = threading.Event(), threading.Event()

    def hold(_turn):
        inside.set()
        release.wait(30)

    def outcome(call):
        try:
            return call()
        except Exception as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls) + 1) as threads:
        threads.submit(outcome, partial(group_commit.queue.run, hold))
        assert inside.wait(30)
        outcomes, deadline = [], time.monotonic() + 30
        for call in calls:
            outcomes.append(threads.submit(outcome, call))
            while len(group_commit.queue.waiting) < len(outcomes) and not outcomes[-1].done():
                assert time.monotonic() < deadline
                time.sleep(0.002)
        if hold_to_the_end:
            outcomes[-1].result(30)
        release.set()
        return [one.result() for one in outcomes]


def order(ex, who, side, quantity=10, **headers):
    body = {"instrument": GREEN, "side": side, "quantity": quantity, "price": "27.00", "validity": "gte"}
    headers["Authorization"] = f"Bearer {ex.keys[who]}"
    return partial(Client().post, "/api/v1/orders", body, "application/json", headers=headers)


def selling(ex, who, then=lambda: None):
    """A command that places an order, and then does something else in its turn."""
    user = ex.user(who)

    def command(turn):
        turn.pass_to(user)
        terms = {"instrument": GREEN, "side": "sell", "quantity": 1, "price_grosze": 3000, "validity": "gte"}
        placed = orders.place_order(by=user, **terms)
        then()
        return placed

    return partial(group_commit.queue.run, command)


def commits_of_orders():
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(DISTINCT xmin::text) FROM markets_entry WHERE kind LIKE 'order.%'")
        return cursor.fetchone()[0]


def test_waiting_orders_commit_together_each_with_its_own_author_answer_and_language(ex):
    polish = {"Accept-Language": "pl", "Idempotency-Key": "k"}
    replies = gathered(
        order(ex, "A", "sell"), order(ex, "C", "buy"), order(ex, "D", "buy", **polish), order(ex, "B", "buy", 4)
    )
    assert [reply.status_code for reply in replies] == [201, 409, 409, 201]
    sold, english, in_polish, bought = (reply.json() for reply in replies)
    assert (sold["filled"], bought["filled"], ex.fresh(sold)["filled"]) == (0, 4, 4)
    assert english["message"].startswith("This needs") and not in_polish["message"].startswith("This needs")
    journal = Entry.objects.filter(kind__in=["order.placed", "order.refused"]).order_by("seq")
    assert [(entry.kind, entry.author[0], entry.member) for entry in journal] == [
        ("order.placed", "a", "A"),
        ("order.refused", "c", "C"),
        ("order.refused", "d", "D"),
        ("order.placed", "b", "B"),
    ]
    assert commits_of_orders() == 1
    assert order(ex, "D", "buy", **polish)()["Idempotent-Replayed"] == "true"


def test_a_key_that_comes_again_within_a_shared_turn_takes_effect_once(ex):
    key = {"Idempotency-Key": "k"}
    first, again, changed, other = gathered(
        order(ex, "A", "sell", **key),
        order(ex, "A", "sell", **key),
        order(ex, "A", "sell", 11, **key),
        order(ex, "B", "sell", **key),
    )
    assert (again.json(), again["Idempotent-Replayed"]) == (first.json(), "true")
    assert (changed.json()["code"], other.status_code) == ("idempotency_conflict", 201)
    assert (Order.objects.count(), commits_of_orders()) == (2, 1)


def fail(error):
    raise error


def break_a_constraint():
    Order.objects.update(broker_id=0)


@pytest.mark.parametrize(
    "fault",
    [partial(fail, RuntimeError()), partial(fail, Refusal("wrong_state", "Too late.")), break_a_constraint],
    ids=["a bug", "a refusal after a change", "a refused commit"],
)
def test_one_commands_fault_undoes_it_and_spares_the_others(ex, fault):
    before, faulty, after = gathered(selling(ex, "A"), selling(ex, "B", fault), selling(ex, "A"))
    assert isinstance(faulty, Exception)
    assert [*Order.objects.order_by("id").values_list("id", "member")] == [(before.id, "A"), (after.id, "A")]
    assert Entry.objects.filter(kind__startswith="order.").count() == 2
    assert ex.buy("B", 100, "30.00")["filled"] == 2


@pytest.mark.parametrize(
    ("sql", "error"),
    [
        ("SELECT pg_terminate_backend(pg_backend_pid())", OperationalError),
        ("DO $$ BEGIN RAISE USING ERRCODE = 'internal_error'; END $$", InternalError),
    ],
)
def test_after_the_databases_own_trouble_nobody_is_told_of_success_and_nothing_runs_again(ex, sql, error):
    runs = []
    outcomes = gathered(
        selling(ex, "A", lambda: runs.append("A")), selling(ex, "B", lambda: connection.cursor().execute(sql))
    )
    assert [type(outcome) for outcome in outcomes] == [error, error]
    assert (runs, Order.objects.count()) == (["A"], 0)
    assert ex.buy("B", 100, "30.00")["filled"] == 0


def test_a_command_that_waits_too_long_is_given_up_and_never_runs(ex, settings):
    settings.LOCK_TIMEOUT_SECONDS = 0.05
    (outcome,) = gathered(selling(ex, "A"), hold_to_the_end=True)
    assert isinstance(outcome, VenueBusy)
    assert ex.buy("B", 100, "30.00")["filled"] == 0


REVOCATIONS = {
    "the key": lambda board, user: api_keys.revoke_key(by=board, key_id=user.api_keys.get().pk, reason="leaked"),
    "the user": lambda board, user: users.revoke_user(by=board, user_id=user.pk, reason="left"),
    "its role": lambda board, user: users.change_user(by=board, user_id=user.pk, role="holder", reason="moved"),
}


@pytest.mark.parametrize("quantity", [10, "malformed"])
@pytest.mark.parametrize("revoke", REVOCATIONS.values(), ids=REVOCATIONS)
def test_a_remembered_key_stops_at_once_when_it_is_revoked(ex, monkeypatch, revoke, quantity):
    monkeypatch.setattr(key_lookup.RecentKeys, "SECONDS", 3600)
    user = join(ex, "colleague", "broker", "A", licence_number="1")
    assert order(ex, "colleague", "sell", **{"Idempotency-Key": "k"})().status_code == 201
    revoke(ex.user("board"), user)
    assert order(ex, "colleague", "sell", quantity, **{"Idempotency-Key": "k"})().status_code == 401
    assert Entry.objects.filter(kind__startswith="order.").count() == 1


def test_a_key_that_is_revoked_by_hand_stops_once_its_second_is_over(ex, monkeypatch):
    wall = SimpleNamespace(monotonic=lambda: 1000.0)
    monkeypatch.setattr(key_lookup, "time", wall)
    assert order(ex, "A", "sell")().status_code == 201
    ApiKey.objects.update(revoked_at=timezone.now())
    wall.monotonic = lambda: 1001.0
    assert order(ex, "A", "sell")().status_code == 401


def test_an_order_that_waits_behind_its_keys_revocation_is_refused(ex):
    revoke = partial(REVOCATIONS["the key"], ex.user("board"), ex.user("A"))
    before, _key, after = gathered(
        order(ex, "A", "sell"), partial(group_commit.queue.run, lambda _turn: revoke()), order(ex, "A", "sell")
    )
    assert (before.status_code, after.status_code, Order.objects.count()) == (201, 401, 1)
