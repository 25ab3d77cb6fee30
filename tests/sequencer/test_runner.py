"""What becomes of a refusal, by where its command runs and whether it has written."""

from functools import partial

import pytest
from django.db import connection

from exchange.members.models import Member
from exchange.rules.refusal import Refusal
from exchange.sequencer import group_commit
from exchange.sequencer.idempotency import run_idempotent
from exchange.sequencer.models import Entry, IdempotencyRecord
from exchange.sequencer.runner import sequenced, try_command
from exchange.trading.events import MemberKillSwitch, OrderRefused
from tests.support.exchange import refusal


def in_sql(sql):
    with connection.cursor() as cursor:
        cursor.execute(sql)


WRITES = {
    "update": lambda turn: Member.objects.filter(code="B").update(name="changed"),
    "create": lambda turn: Member.objects.create(code="NEW", name="changed"),
    "sql": lambda turn: in_sql("WITH done AS (UPDATE members_member SET name = 'changed' RETURNING 1) SELECT 1"),
    "journal": lambda turn: turn.journal(MemberKillSwitch(member="B")),
}
each_write = pytest.mark.parametrize("write", WRITES.values(), ids=WRITES)


def only_read(_turn):
    return Member.objects.count()


def refuse(user, after=only_read, code="wrong_state"):
    with sequenced(user, OrderRefused("cancel", member="A")) as turn:
        after(turn)
        raise Refusal(code, "Too late.")


def keyed(user, command):
    return run_idempotent(user, "key", "fingerprint", command, lambda refused: {"code": refused.code})


def refusals():
    return list(Entry.objects.filter(kind=OrderRefused.KIND).order_by("seq").values_list("author", "data__code"))


def anything_written():
    return Member.objects.filter(name="changed").exists() or Entry.objects.filter(kind=MemberKillSwitch.KIND).exists()


@pytest.fixture
def user(ex):
    return ex.user("A")


@each_write
def test_a_command_that_opened_the_turn_is_rolled_back_and_journalled(user, write):
    with refusal("wrong_state"):
        refuse(user, write)
    assert (anything_written(), refusals()) == (False, [(user.email, "wrong_state")])


@each_write
def test_an_independent_command_that_only_read_is_refused_alone(user, write):
    with sequenced(user) as turn:
        write(turn)
        assert try_command(turn, partial(refuse, user)).code == "wrong_state"
    assert (anything_written(), refusals()) == (True, [(user.email, "wrong_state")])


@each_write
def test_an_independent_command_that_has_written_takes_the_turn_with_it(user, write):
    with refusal("wrong_state"), sequenced(user) as turn:
        try_command(turn, partial(refuse, user, write))
    assert (anything_written(), refusals()) == (False, [(user.email, "wrong_state")])


@each_write
def test_a_write_before_a_refusal_never_commits_with_a_group(user, write):
    def command(turn):
        turn.pass_to(user)
        refuse(user, write)

    with refusal("wrong_state"):
        group_commit.queue.run(command)
    assert (anything_written(), refusals()) == (False, [(user.email, "wrong_state")])


@each_write
def test_a_keyed_refusal_is_rolled_back_journalled_once_and_repeated(user, write):
    replies = [keyed(user, partial(refuse, user, write)) for _ in range(2)]
    assert replies == [({"code": "wrong_state"}, False), ({"code": "wrong_state"}, True)]
    assert (anything_written(), refusals()) == (False, [(user.email, "wrong_state")])


@each_write
def test_a_keyed_command_that_has_written_is_not_answered_inside_anothers_turn(user, write):
    with refusal("wrong_state"), sequenced(user):
        keyed(user, partial(refuse, user, write))
    assert (anything_written(), IdempotencyRecord.objects.count()) == (False, 0)


def test_a_transient_refusal_is_journalled_each_time_and_not_stored(user):
    for _ in range(2):
        assert keyed(user, partial(refuse, user, code="throttled")) == ({"code": "throttled"}, False)
    assert (IdempotencyRecord.objects.count(), refusals()) == (0, [(user.email, "throttled")] * 2)


def test_a_command_that_runs_while_a_refusal_is_handled_is_not_given_its_attempt(user):
    def without_attempt():
        raise Refusal("invalid", "Something else.")

    with sequenced(user) as turn:
        try:
            refuse(user)
        except Refusal:
            assert try_command(turn, without_attempt).code == "invalid"
    assert refusals() == []


def test_an_attempt_whose_refusal_was_handled_is_not_blamed_for_a_later_one(user):
    with refusal("invalid"), sequenced(user):
        with refusal("wrong_state"):
            refuse(user)
        raise Refusal("invalid", "Something else.")
    assert refusals() == []
