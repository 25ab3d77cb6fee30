"""The one path for every change: take the lock, run the steps that are due, judge the command, commit."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from exchange.markets import timetable
from exchange.markets.models import Receipt
from exchange.markets.staging import Table
from exchange.markets.turn import Turn, locked
from exchange.members.models import User
from exchange.rules.refusal import Refusal

MAX_KEY_LENGTH = 200
# The same command may well pass a moment later, so these are not kept as a key's reply.
_PASSING_REFUSALS = frozenset({"throttled", "halted", "idempotency_conflict"})
_RECEIPTS = Table(Receipt, ("user_id", "key"))
_running: ContextVar[Turn | None] = ContextVar("running_turn", default=None)

Reply = dict[str, Any]
Result = TypeVar("Result")


class Attempt:
    """What a refused command tried, for the journal. Takes the arguments of `Turn.record`."""

    def __init__(self, kind: str, /, **entry: Any) -> None:
        self.kind, self.entry = kind, entry

    def record(self, turn: Turn, refusal: Refusal) -> None:
        turn.record(self.kind, **self.entry, code=refusal.code, message=str(refusal.phrase))


@contextmanager
def take_turn(by: User | None) -> Iterator[Turn]:
    """The running turn, or a new one once the due steps have run. Operations use `sequenced`."""
    if running := _running.get():
        yield running
        return
    while True:
        with locked(by) as turn:
            if not timetable.is_due(turn):
                token = _running.set(turn)
                try:
                    yield turn
                finally:
                    _running.reset(token)
                return
        timetable.run_due_steps()


@contextmanager
def sequenced(by: User | None, attempt: Attempt | None = None) -> Iterator[Turn]:
    """Run a command in its turn. Inside another command it joins that turn, and all commits or nothing does.

    A `Refusal` rolls the turn back; with `attempt`, it is then written to the journal.
    """
    if running := _running.get():
        try:
            yield running
        except Refusal:
            running.refused = attempt.record if attempt else running.refused
            raise
        return
    turn = None
    try:
        with take_turn(by) as turn:
            yield turn
    except Refusal as refusal:
        if record := attempt.record if attempt else turn and turn.refused:
            with take_turn(by) as afterwards:
                record(afterwards, refusal)
        raise


def standing_alone(turn: Turn, command: Callable[[], Result]) -> Result | Refusal:
    """Run one of several commands of a turn. Its refusal is journalled and returned, and the turn goes on.

    A refusal that comes after a change is raised, since only a rollback can undo that.
    """
    touched, turn.touched, turn.refused = turn.touched, False, None
    try:
        return command()
    except Refusal as refusal:
        if turn.touched:
            raise
        if turn.refused:
            turn.refused(turn, refusal)
        return refusal
    finally:
        turn.touched |= touched


def once(
    by: User, key: str, fingerprint: str, command: Callable[[], Reply], refused: Callable[[Refusal], Reply]
) -> tuple[Reply, bool]:
    """Run `command` unless this caller's key has a reply already. Returns the reply, and whether it is a repeat.

    The reply is stored in the command's own transaction. `refused` words a refusal, which is kept likewise.
    """
    turn = None
    try:
        with take_turn(by) as turn:
            return _reply(turn, by, key, fingerprint, command)
    except Refusal as raised:
        if turn and turn.touched and _running.get():
            raise
        refusal, record = raised, turn and turn.refused

    def refuse() -> Reply:
        if record:
            record(afterwards, refusal)
        return refused(refusal)

    with take_turn(by) as afterwards:
        if refusal.code in _PASSING_REFUSALS:
            return refuse(), False
        return _reply(afterwards, by, key, fingerprint, refuse)


def _reply(turn: Turn, by: User, key: str, fingerprint: str, command: Callable[[], Reply]) -> tuple[Reply, bool]:
    if receipt := turn.find(_RECEIPTS, by.pk, key):
        if receipt["fingerprint"] != fingerprint:
            raise Refusal("idempotency_conflict", "This key was already used for a different request.")
        return json.loads(receipt["reply"]), True
    reply = command()
    turn.stage(_RECEIPTS, {"user_id": by.pk, "key": key, "fingerprint": fingerprint, "reply": json.dumps(reply)})
    return reply, False
