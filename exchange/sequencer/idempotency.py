"""What stops a double submit: a command that comes again with the same key gets its first reply, and does nothing.

A program sends the key as the `Idempotency-Key` header (`web/api/views.py`), and a form as a hidden token
(`web/commands.py`).
"""

import json
from collections.abc import Callable
from typing import Any

from exchange.members.models import User
from exchange.rules.refusal import Refusal
from exchange.sequencer.models import IdempotencyRecord
from exchange.sequencer.runner import journal_refusal, run_command, take_turn
from exchange.sequencer.staging import StagedTable
from exchange.sequencer.turn import Turn

MAX_KEY_LENGTH = 200
# The same command may well pass a moment later, so these are not stored as a key's reply.
_TRANSIENT_REFUSALS = frozenset({"throttled", "halted", "idempotency_conflict"})
_RECORDS = StagedTable(IdempotencyRecord, ("user_id", "key"))

Reply = dict[str, Any]


def run_idempotent(
    by: User, key: str, fingerprint: str, command: Callable[[], Reply], refused: Callable[[Refusal], Reply]
) -> tuple[Reply, bool]:
    """Run `command` unless this caller's key has a reply already. Returns the reply, and whether it is a repeat.

    The reply is stored in the command's own transaction. `refused` makes the reply to a refusal, which is stored too.
    """

    def on_refusal(author: User | None, refusal: Refusal) -> tuple[Reply, bool]:
        def refuse() -> Reply:
            return refused(journal_refusal(author, refusal))

        if refusal.code in _TRANSIENT_REFUSALS:
            return refuse(), False
        # The lock may have been free since the rollback, so the key is looked up again.
        with take_turn(author) as turn:
            return _stored_or_new_reply(turn, by, key, fingerprint, refuse)

    with run_command(by, on_refusal, independent=True) as run:
        return _stored_or_new_reply(run.turn, by, key, fingerprint, command)
    # Reached only after a refusal, which `run_command` has handed to `on_refusal`.
    assert run.answer is not None
    return run.answer


def _stored_or_new_reply(
    turn: Turn, by: User, key: str, fingerprint: str, command: Callable[[], Reply]
) -> tuple[Reply, bool]:
    if record := turn.find(_RECORDS, by.pk, key):
        if record["fingerprint"] != fingerprint:
            raise Refusal("idempotency_conflict", "This key was already used for a different request.")
        return json.loads(record["reply"]), True
    reply = command()
    turn.stage(_RECORDS, {"user_id": by.pk, "key": key, "fingerprint": fingerprint, "reply": json.dumps(reply)})
    return reply, False
