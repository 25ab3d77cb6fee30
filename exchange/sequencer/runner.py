"""The command runner: take the lock, run the steps that are due, run the command, and commit or record its refusal.

`run_command` alone decides what becomes of a refusal. `sequenced`, `try_command` and `idempotency.run_idempotent`
are thin wrappers around it.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from exchange.members.models import User
from exchange.rules.refusal import Refusal
from exchange.sequencer import timetable
from exchange.sequencer.turn import Turn, locked

Result = TypeVar("Result")
Answer = TypeVar("Answer")
_open_turn: ContextVar[Turn | None] = ContextVar("open_turn", default=None)


class Attempt(Protocol):
    """What a command tried to do, kept so that its refusal can be journalled. Usually a `RefusalEvent`."""

    def record(self, turn: Turn, refusal: Refusal) -> None: ...


@dataclass(slots=True)
class Run(Generic[Answer]):
    turn: Turn
    # What `on_refusal` returned. It is set only if the command was refused.
    answer: Answer | None = None


@contextmanager
def run_command(
    by: User | None,
    on_refusal: Callable[[User | None, Refusal], Answer],
    *,
    attempt: Attempt | None = None,
    independent: bool = False,
) -> Iterator[Run[Answer]]:
    """Run the block as one command, in the open turn or in a new one.

    A refusal is handed to `on_refusal` once nothing that the command wrote can commit any more:

    - The command opened the turn: the turn is rolled back first.
    - It joined a turn, is `independent` of the others there, and wrote nothing: the turn simply goes on.
    - Otherwise the refusal is raised, and the command that opened the turn deals with it.
    """
    joined = _open_turn.get()
    writes_before = joined.writes if joined else 0
    try:
        with take_turn(by) as turn:
            run: Run[Answer] = Run(turn)
            yield run
    except Refusal as refusal:
        refusal.attempt = attempt or refusal.attempt
        if joined and not (independent and joined.writes == writes_before):
            raise
        run.answer = on_refusal(turn.by, refusal)


def journal_refusal(by: User | None, refusal: Refusal) -> Refusal:
    """Journal the attempt that was refused, if the command named one."""
    if refusal.attempt:
        with take_turn(by) as turn:
            refusal.attempt.record(turn, refusal)
        # A caller may raise it again inside another command, which must not journal it twice.
        refusal.attempt = None
    return refusal


@contextmanager
def sequenced(by: User | None, attempt: Attempt | None = None) -> Iterator[Turn]:
    """Run an operation in its turn. Inside another command it joins that turn, and all commits or nothing does.

    A `Refusal` rolls the turn back and is raised. With `attempt`, it is journalled too.
    """
    with run_command(by, journal_refusal, attempt=attempt) as run:
        yield run.turn
    if refusal := run.answer:
        raise refusal


def try_command(turn: Turn, command: Callable[[], Result]) -> Result | Refusal:
    """Run one of several commands of a turn. Its refusal is journalled and returned, and the turn goes on.

    A refusal that comes after a write is raised, since only a rollback can undo the write.
    """
    with run_command(turn.by, journal_refusal, independent=True) as run:
        return command()
    # Reached only after a refusal, which `run_command` has handled.
    assert run.answer is not None
    return run.answer


@contextmanager
def take_turn(by: User | None) -> Iterator[Turn]:
    """The open turn, or a new one once the due steps have run. It journals no refusal: operations use `sequenced`."""
    if joined := _open_turn.get():
        yield joined
        return
    while True:
        with locked(by) as turn:
            if not timetable.is_due(turn):
                token = _open_turn.set(turn)
                try:
                    yield turn
                finally:
                    _open_turn.reset(token)
                return
        timetable.run_due_steps()
